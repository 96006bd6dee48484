// A closure remembers the context that created it, with or without heap context.
function constant(value) { return () => value; }
const a = constant(function left() {}), b = constant(function right() {});
a()();
b()();
