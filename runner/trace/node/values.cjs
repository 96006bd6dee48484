// Numbers for values: an object has that of the place that made it, a primitive that of its type or its text.
'use strict';
const log = require('./log.cjs');
const { JSON, Map, Set, WeakMap, slice, sourceOf } = require('./builtins.cjs');

const [UNKNOWN, UNDEFINED, NULL, BOOLEAN, NUMBER, BIGINT, SYMBOL, STRING, EXTERNAL] = [0, -1, -2, -3, -4, -5, -6, -7, -8];
const MAX_NAME_LENGTH = 100;
const MAX_STRINGS = 50_000;
const MAX_GUESSES = 64;

// The comment that instrument.py puts before the last brace of a function or class. Not a regular expression: a match
// would change what the program finds in RegExp.$1.
function originOfFunction(value) {
  const tail = slice(sourceOf(value), -24);
  let start = tail.length;
  while (start > 0 && tail[start - 1] !== '#') start--;
  let stop = start;
  while (tail[stop] >= '0' && tail[stop] <= '9') stop++;
  const rest = slice(tail, stop);
  return start > 0 && (rest === '*/}' || rest === '*/\u2005}') ? +slice(tail, start, stop) : 0;
}

const functionNumbers = new WeakMap();

/** The number of a traced function or class, or 0 for any other value. */
function numberOfFunction(value) {
  if (typeof value !== 'function') return 0;
  if (!functionNumbers.has(value)) functionNumbers.set(value, originOfFunction(value));
  return functionNumbers.get(value);
}

/** Stands for a value that cannot be had without running the program's code. */
const unseen = Object.freeze({});
const origins = new WeakMap().set(unseen, UNKNOWN);
const strings = new Map();
const names = new Set(); // the strings that served as property names: only their text leaves the process

/** An object that no probe saw being made is named after `place`, where the program first meets it. */
function ofValue(value, place) {
  switch (typeof value) {
    case 'undefined': return UNDEFINED;
    case 'boolean': return BOOLEAN;
    case 'number': return NUMBER;
    case 'string': return STRING;
    case 'bigint': return BIGINT;
    case 'symbol': return SYMBOL;
  }
  if (value === null) return NULL;
  let origin = origins.get(value);
  if (origin === undefined) origins.set(value, (origin = (typeof value === 'function' && originOfFunction(value)) || place));
  return origin;
}

function addString(text) {
  if (text.length > MAX_NAME_LENGTH) return STRING;
  if (strings.size >= MAX_STRINGS) {
    log.truncated('names');
    return STRING;
  }
  const number = EXTERNAL - 1 - strings.size;
  strings.set(text, number);
  return number;
}

/** A key that is looked up in vain may be any data, so it does not count as a name. */
function ofKey(key, exists, place) {
  if (typeof key !== 'string') return ofValue(key, place);
  const number = strings.get(key) ?? (exists ? addString(key) : STRING);
  if (exists && number !== STRING && !names.has(number)) {
    log.write(`"n",${number},${JSON.stringify(key)}`);
    names.add(number);
  }
  return number;
}

/** A string may serve as a name later, so each `callee` tells a few apart on a guess. */
function ofArgument(value, callee) {
  if (typeof value !== 'string') return ofValue(value, EXTERNAL);
  if (value.length > MAX_NAME_LENGTH) return STRING;
  const known = strings.get(value);
  if (known !== undefined && (names.has(known) || callee.guesses?.has(known))) return known;
  if ((callee.guesses ??= new Set()).size >= MAX_GUESSES) return STRING;
  const number = known ?? addString(value);
  callee.guesses.add(number);
  return number;
}

module.exports = { EXTERNAL, UNKNOWN, numberOfFunction, ofArgument, ofKey, ofValue, origins, unseen };
