const fs = require("fs");
const { EventEmitter } = require("events");
const { same } = require("./lib");

function left() {}
function right() {}
function spare() { require("child_process").exec("ls"); }
function closeTwice() {
  const fd = fs.openSync(__filename);
  fs.closeSync(fd);
  try { fs.closeSync(fd); } catch {}
}

const bus = new EventEmitter();
bus.on("done", closeTwice);
same(left)();
same(right)();
bus.emit("done");
if (process.argv.length > 9) ({}).lost();
