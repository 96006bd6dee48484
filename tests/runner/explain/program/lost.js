const box = { size: 1 };
const missing = box.nothing;
missing();

function run(callback) {
  callback();
}
run();

function pick(table, name) {
  return table[name];
}
pick({ a: null }, "b")();

const absent = require("not-installed");
absent.start();

function dead() {
  box.late = () => run();
}
box.late();

let made;
eval("made = () => {}");
made();
eval("() => {}")();

box.size();
function quiet() {}
quiet().then();
