// What each activation signature (site, receiver, arguments) of a function has done, without repeats and within limits.
'use strict';
const log = require('./log.cjs');
const { Map, Set } = require('./builtins.cjs');

const MAX_SIGNATURES = 256; // of a function; past that, each further site still gets one
const MAX_VARIANTS = 64; // of an instruction, under one signature
const MAX_RECORDS = 500_000;

let records = 0;

function hasRoom() {
  if (records < MAX_RECORDS) return true;
  log.truncated('records');
  return false;
}

/** The frame for the first `length` numbers of `signature`, or undefined if a limit is reached. */
function frameOf(callee, signature, length) {
  let node = callee.signatures;
  let depth = 0;
  for (let next; depth < length && (next = node.get(signature[depth])); depth++) node = next;
  const known = depth === length ? node.get(null) : undefined;
  if (known || !hasRoom()) return known;
  if (callee.frames >= MAX_SIGNATURES && depth > 0) return void log.truncated('signatures');

  const frame = { number: records++, receiver: signature[1], accesses: new Map(), calls: new Map() };
  let fields = `"a",${frame.number},${callee.number}`;
  for (let index = 0; index < length; index++) fields += `,${signature[index]}`;
  log.write(fields);
  for (; depth < length; depth++) node.set(signature[depth], (node = new Map()));
  node.set(null, frame);
  callee.frames++;
  return frame;
}

function noteAccess(frame, tag, place, base, key, value) {
  let seen = frame.accesses.get(place);
  if (seen !== undefined) {
    for (let index = seen.length - 3; index >= 0; index -= 3)
      if (seen[index + 2] === value && seen[index + 1] === key && seen[index] === base) return;
    if (seen.length >= 3 * MAX_VARIANTS) return log.truncated('values');
  }
  if (!hasRoom()) return;
  log.write(`"${tag}",${frame.number},${place},${base},${key},${value}`);
  records++;
  if (seen === undefined) frame.accesses.set(place, (seen = []));
  seen[seen.length] = base;
  seen[seen.length] = key;
  seen[seen.length] = value;
}

/** Stands for `site` while its call is open. `frame` is undefined if the caller is not recorded. */
function openCall(frame, site) {
  let call = frame?.calls.get(site);
  if (call === undefined) {
    const isKept = frame !== undefined && records < MAX_RECORDS;
    call = { site, frame: isKept ? frame : undefined, callees: undefined };
    if (isKept) frame.calls.set(site, call);
  }
  return call;
}

function noteCall(call, callee) {
  if (call.frame === undefined || (call.callees ??= new Set()).has(callee) || !hasRoom()) return;
  log.write(`"c",${call.frame.number},${callee.number}`);
  records++;
  call.callees.add(callee);
}

module.exports = { frameOf, noteAccess, noteCall, openCall };
