// Gets instrumented text from server.py.
'use strict';
const { createHash } = require('node:crypto');
const { closeSync, constants, existsSync, openSync, readSync, fstatSync, writeSync } = require('node:fs');
const { join, sep } = require('node:path');
const { fileURLToPath } = require('node:url');
const { JSON, sleep } = require('./builtins.cjs');

const folder = process.env.JSCFA_TRACE_FOLDER;
const root = join(process.env.JSCFA_TRACE_ROOT ?? '', sep);
const INSERTION = '\u205f\u2004;var __jscfaF='; // a required ES module may pass both hooks
const POLLS_BETWEEN_CHECKS = 200;

const digest = (file, source) => createHash('sha256').update(`${file}\0`).update(source).digest('hex');
const covers = file => file.startsWith(root) && !file.startsWith(__dirname + sep);

// Not readFileSync, which goes through whatever mocks the program has put on `fs`.
function read(name) {
  const descriptor = openSync(join(folder, name), 'r');
  try {
    const content = Buffer.allocUnsafe(fstatSync(descriptor).size);
    for (let done = 0; done < content.length; ) done += readSync(descriptor, content, done, content.length - done, done);
    return content.toString();
  } finally {
    closeSync(descriptor);
  }
}

// Throws if nobody reads the FIFO any more, so that a process which outlives the run never waits for ever.
function send(request) {
  const descriptor = openSync(join(folder, 'requests'), constants.O_WRONLY | constants.O_NONBLOCK);
  try {
    if (request) writeSync(descriptor, `${JSON.stringify(request)}\n`);
  } finally {
    closeSync(descriptor);
  }
}

/** `source` with probes, or as it is if `file` is not traced. */
function instrumented(file, source) {
  if (!covers(file) || source.includes(INSERTION)) return source;
  try {
    const key = digest(file, source.replace(/^\ufeff/, ''));
    for (let polls = 0; !existsSync(join(folder, key)); polls++) {
      if (polls % POLLS_BETWEEN_CHECKS === 0) send(polls === 0 && { file, key });
      sleep(polls < POLLS_BETWEEN_CHECKS ? 0.5 : 5);
    }
    return read(key) || source;
  } catch {
    reportSkipped(file, 'the recorder could not be reached');
    return source;
  }
}

/** What a loader hook got for `url`, with probes if it is an ES module. */
function instrumentedModule(url, loaded) {
  if (loaded.format !== 'module' || !url.startsWith('file:')) return loaded;
  const source = typeof loaded.source === 'string' ? loaded.source : new TextDecoder().decode(loaded.source);
  return { ...loaded, source: instrumented(fileURLToPath(url), source) };
}

function reportSkipped(file, problem) {
  try {
    send({ file, problem });
  } catch {
    // The run is over, and nobody is left to tell.
  }
}

/** The numbers of the calls in `file`, by offset; null if it has no probes. */
function sitesOf(file) {
  const name = `${digest(file, '')}.sites`;
  return covers(file) && existsSync(join(folder, name)) ? JSON.parse(read(name)) : null;
}

module.exports = { folder, instrumented, instrumentedModule, reportSkipped, sitesOf };
