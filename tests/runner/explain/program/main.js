const lib = require("./lib");
function greet() {}
function keep(item) {
  return item;
}
const kept = keep(greet);
const box = {};
box.run = kept;
box.run();

const queue = [];
queue.push(function job() {});
queue.forEach((task) => {
  task();
});

class Base {
  hello() {
    return this;
  }
}
class Child extends Base {}
const child = new Child();
const same = child.hello();

function fail() {
  throw function thrown() {};
}
try {
  fail();
} catch (error) {
  error();
}

function copy(to, from) {
  for (const key in from) to[key] = from[key];
  return to;
}
const mixed = copy({}, lib);
mixed.helper();

async function later() {
  return function promised() {};
}
async function wait() {
  const got = await later();
  got();
}
wait();

let shared;
function set(...all) {
  shared = all[0];
}
function use() {
  shared.call(null);
}
set(function spread() {});
use();

const table = { get lazy() { return greet; } };
table.lazy();
function put(name, value) {
  box[name] = value;
}
put("put", function installed() {});
box.put();
