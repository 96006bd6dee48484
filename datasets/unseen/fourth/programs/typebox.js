// A schema with a transform, used to check, default and decode a record.
const { Type } = require('@sinclair/typebox');
const { Value } = require('@sinclair/typebox/value');
const Stamp = Type.Transform(Type.Number()).Decode(n => new Date(n)).Encode(date => date.getTime());
const Note = Type.Object({
  title: Type.String({ minLength: 1 }),
  tags: Type.Array(Type.Union([Type.Literal('home'), Type.Literal('work')]), { default: [] }),
  at: Stamp,
});
const note = Value.Decode(Note, Value.Default(Note, { title: 'milk', at: 0 }));
console.log(Value.Encode(Note, note), [...Value.Errors(Type.Partial(Note), { title: '' })].length);
