// A method that never uses `this` still has a receiver, and the function that it calls keeps that context.
function same(value) { return value; }
function pass(value) { return same(value); }
const a = { pass }, b = { pass };
a.pass(function left() {})();
b.pass(function right() {})();
