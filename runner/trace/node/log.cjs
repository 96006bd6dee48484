// This thread's log, which merge.py reads. Each line is a JSON array, whose first element is a tag:
//   f function                                       e site, function
//   a activation, function, site, receiver, arguments...
//   c calling activation, called activation          r, w, v activation, place, base, key, value
//   n string, its text                               t the limit that was reached
// A line is written as soon as it is known, so no way of ending the process loses it, and no handler is needed.
'use strict';
const { randomUUID } = require('node:crypto');
const { openSync, writeSync } = require('node:fs');
const { join } = require('node:path');
const { folder } = require('./client.cjs');
const { Set } = require('./builtins.cjs');

const path = join(folder, `${randomUUID()}.log`);
const reached = new Set();
let descriptor;
let isBroken = false;

function write(fields) {
  if (isBroken) return;
  try {
    writeSync((descriptor ??= openSync(path, 'a')), `[${fields}]\n`);
  } catch (error) {
    if (!error?.syscall) throw error; // the program has used up the stack
    isBroken = true; // a full disk or a finished run is no reason to stop the program
  }
}

function truncated(limit) {
  if (reached.has(limit)) return;
  write(`"t","${limit}"`);
  reached.add(limit);
}

module.exports = { write, truncated };
