// Matchers of every sort: plain, asymmetric, custom, failing and asynchronous.
const { expect } = require('expect');
expect.extend({ toBeEven: n => ({ pass: n % 2 === 0, message: () => `${n} is odd` }) });
expect({ id: 4, tags: ['a'] }).toEqual({ id: expect.any(Number), tags: expect.arrayContaining(['a']) });
expect(4).toBeEven();
expect(() => JSON.parse('{')).toThrow(SyntaxError);
try {
  expect({ name: 'ann' }).toStrictEqual({ name: 'bo' });
} catch (error) {
  console.log(error.message);
}
expect(Promise.resolve([1])).resolves.not.toContain(2).then(() => console.log('ok'));
