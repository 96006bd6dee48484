// Coerces and validates a record.
import { array, create, defaulted, enums, number, object, optional, refine, size, string, validate } from 'superstruct';
const User = object({ name: size(string(), 1, 9), age: refine(number(), 'even', n => n % 2 === 0), role: defaulted(enums(['a', 'b']), 'a'), tags: optional(array(string())) });
console.log(create({ name: 'ann', age: 4, tags: ['x'] }, User));
console.log(validate({ name: '', age: 3 }, User)[0].failures().map(failure => failure.message));
