// Finds the site that called a function, and logs the edge.
//
// The stack has the answer, but asking is slow. So the probes keep track of the innermost open call, and once the
// stack has confirmed that this call reaches a function, that is believed. An edge is never logged on belief alone.
'use strict';
const { fileURLToPath } = require('node:url');
const { sitesOf } = require('./client.cjs');
const log = require('./log.cjs');
const { Map, framesBelow } = require('./builtins.cjs');

const CONFIRMED = -1;
const ALWAYS_ASKED = 16;
const ASKED_EVERY = 64;
const MAX_EDGES = 1_000_000;

const sitesByScript = new Map();
let edges = 0;

// Built-ins such as forEach are looked through. Node's own modules, eval and untraced files end the search.
function siteOnStack(probe) {
  const frames = framesBelow(probe);
  if (typeof frames !== 'object') return 0; // V8 gives text while the program itself formats a stack
  for (let index = 1; index < frames.length; index++) {
    const frame = frames[index];
    if (frame.isEval() || frame.isAsync()) return 0;
    const script = frame.getFileName();
    if (!script) continue;
    if (!sitesByScript.has(script))
      sitesByScript.set(script, sitesOf(script.startsWith('file:') ? fileURLToPath(script) : script));
    return sitesByScript.get(script)?.[frame.getPosition()] ?? 0;
  }
  return 0;
}

/** The site that called `callee`, or 0. `callee.sites` maps a site to CONFIRMED, or to how often it was not. */
function callerOf(callee, open, probe) {
  const misses = callee.sites.get(open) ?? 0;
  if (misses === CONFIRMED) return open;
  let site = 0;
  if (open === 0 || misses < ALWAYS_ASKED || misses % ASKED_EVERY === 0) {
    try {
      site = siteOnStack(probe);
    } catch {
      return 0; // out of stack, with an error of the wrong realm
    }
  }
  if (site === 0) callee.sites.set(open, (misses + 1) % 2 ** 30);
  else if (callee.sites.get(site) !== CONFIRMED) {
    if (edges++ < MAX_EDGES) {
      log.write(`"e",${site},${callee.number}`);
      callee.sites.set(site, CONFIRMED);
    } else log.truncated('edges');
  }
  return site;
}

module.exports = { callerOf };
