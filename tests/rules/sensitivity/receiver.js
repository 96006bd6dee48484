// One call site inside the class serves both receivers.
class Slot {
  fill(value) { this.keep(value); }
  keep(value) { this.value = value; }
  read() { return this.value; }
}
const a = new Slot(), b = new Slot();
a.fill(function left() {});
b.fill(function right() {});
a.read()();
b.read()();
