// One site makes both inner objects, so they differ only by the receiver for which each was made.
class Slot { keep(value) { this.value = value; } }
class Box { constructor() { this.slot = new Slot(); } }
const a = new Box(), b = new Box();
a.slot.keep(function left() {});
b.slot.keep(function right() {});
a.slot.value();
b.slot.value();
