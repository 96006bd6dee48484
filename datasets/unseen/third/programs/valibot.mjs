// A schema with pipes, on good and bad data.
import * as v from 'valibot';
const Order = v.object({
  mail: v.pipe(v.string(), v.trim(), v.email()),
  lines: v.array(v.object({ count: v.pipe(v.number(), v.minValue(1)), note: v.optional(v.string(), '') })),
  state: v.union([v.literal('open'), v.pipe(v.number(), v.transform(code => `closed ${code}`))]),
});
console.log(v.parse(Order, { mail: ' a@example.com ', lines: [{ count: 2 }], state: 4 }));
console.log(v.flatten(v.safeParse(Order, { mail: 'no', lines: [{ count: 0 }], state: null }).issues));
