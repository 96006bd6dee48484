// The global `__jscfa`, which instrument.py makes the program call. No probe runs any of the program's code.
'use strict';
const { isProxy } = require('node:util').types;
const { frameOf, noteAccess, noteCall, openCall } = require('./activations.cjs');
const { callerOf } = require('./callers.cjs');
const log = require('./log.cjs');
const { Map, sourceOf, withoutProbes } = require('./builtins.cjs');
const { EXTERNAL, UNKNOWN, numberOfFunction, ofArgument, ofKey, ofValue, origins, unseen } = require('./values.cjs');

const { getOwnPropertyDescriptor, getPrototypeOf } = Reflect;
const { hasOwn } = Object;
const MAX_ARGUMENTS = 8;
const NO_CALL = openCall(undefined, 0);

const callees = new Map();
const constructing = new Map(); // for a `super()` site, the `new` site that led to it
const superCallers = new Map(); // for a `super()` site, the class that it stands in
const signature = new Array(2 + MAX_ARGUMENTS).fill(0);
let open = NO_CALL;

const isObject = value => (typeof value === 'object' ? value !== null : typeof value === 'function');

function calleeOf(number, isFunction) {
  let callee = callees.get(number);
  if (callee === undefined) {
    if (isFunction) log.write(`"f",${number}`);
    callees.set(number, (callee = { number, sites: new Map(), signatures: new Map(), frames: 0, guesses: undefined }));
  }
  return callee;
}

function activate(callee, site, receiver, newTarget, values, rest) {
  signature[0] = site;
  if (newTarget === undefined) signature[1] = ofValue(receiver, EXTERNAL);
  else {
    const made = constructing.get(open.site) ?? (open.site || EXTERNAL);
    signature[1] = receiver === undefined ? made : ofValue(receiver, made);
  }
  let length = 2;
  for (let index = 0; index < values.length && length < signature.length; index++)
    signature[length++] = ofArgument(values[index], callee);
  for (let index = 0; index < rest?.length && length < signature.length; index++)
    signature[length++] = ofArgument(rest[index], callee);
  const frame = frameOf(callee, signature, length);
  if (frame !== undefined && site !== 0 && site === open.site) noteCall(open, frame);
  return frame;
}

function access(frame, tag, place, base, key, value) {
  if (frame === undefined || base === undefined || base === null) return;
  const name = ofKey(key, tag === 'w' || value !== undefined, place);
  noteAccess(frame, tag, place, ofValue(base, place), name, ofValue(value, place));
}

function lookUp(base, key) {
  if (!isObject(base) || base === unseen || isObject(key)) return unseen;
  try {
    for (let holder = base; holder !== null; holder = getPrototypeOf(holder)) {
      if (isProxy(holder)) return unseen;
      const property = getOwnPropertyDescriptor(holder, key);
      if (property !== undefined) return hasOwn(property, 'value') ? property.value : unseen;
    }
    return undefined;
  } catch {
    return unseen; // an export that is not yet initialised
  }
}

// A class without a constructor leaves no frame on the stack, so its child's `super()` seems to call its parent.
function skipsParent(entered, newTarget) {
  const owner = superCallers.get(open.site);
  if (owner === undefined) return false;
  for (let heir = newTarget; typeof heir === 'function' && !isProxy(heir); heir = getPrototypeOf(heir)) {
    if (numberOfFunction(heir) !== owner) continue;
    const parent = numberOfFunction(getPrototypeOf(heir));
    return parent !== 0 && parent !== entered;
  }
  return false;
}

const probes = {
  /** Holds a base for the moment between its evaluation and the access. */
  t: undefined,
  u: unseen,
  /** A module starts. Like `e` and `g`, this gives the frame that the other probes of the body take. */
  m: number => activate(calleeOf(number, false), 0, undefined, undefined, []),
  /** A function is entered. */
  e: function enter(number, receiver, newTarget, values, rest) {
    const callee = calleeOf(number, true);
    const site = newTarget !== undefined && skipsParent(number, newTarget) ? 0 : callerOf(callee, open.site, enter);
    return activate(callee, site, receiver, newTarget, values, rest);
  },
  /** A generator or accessor is entered, which no site calls. */
  g: (number, receiver, newTarget, values, rest) =>
    activate(calleeOf(number, true), 0, receiver, newTarget, values, rest),
  /** A call opens, before its callee and arguments are evaluated. Gives the call that was open. */
  a(frame, site) {
    const outer = open;
    open = openCall(frame, site);
    return outer;
  },
  /** `super()` opens in the class `owner`. */
  s(frame, site, owner) {
    superCallers.set(site, owner);
    constructing.set(site, frame?.receiver ?? EXTERNAL);
    return probes.a(frame, site);
  },
  /** A call closes. */
  c(frame, site, outer, result) {
    open = outer;
    const value = ofValue(result, site);
    if (frame !== undefined) noteAccess(frame, 'v', site, UNKNOWN, UNKNOWN, value);
    return result;
  },
  /** An `await` or `yield` inside a call resumes, and other code has opened calls meanwhile. */
  z(value) {
    open = NO_CALL;
    return value;
  },
  /** A literal made `object`. */
  o(place, object) {
    origins.set(object, place);
    return object;
  },
  /** A property was read. */
  r(frame, place, base, value, key) {
    probes.t = undefined;
    access(frame, 'r', place, base, key, value);
    return value;
  },
  /** A property was written. */
  w(frame, place, base, value, key) {
    probes.t = undefined;
    access(frame, 'w', place, base, key, value);
    return value;
  },
  /** A property is about to be read. Gives its value, if that can be had without a getter or a proxy. */
  p(frame, place, base, key) {
    if (frame === undefined) return unseen;
    const value = lookUp(base, key);
    if (value !== unseen) access(frame, 'r', place, base, key, value);
    return value;
  },
  /** As `p`, but gives the base. */
  b(frame, place, base, key) {
    probes.p(frame, place, base, key);
    return base;
  },
};

// Code that is turned into text may be parsed, compared, or run where there are no probes.
function hideProbesFromToString() {
  const original = Function.prototype.toString;
  const { toString } = {
    toString() {
      return withoutProbes(sourceOf(this === toString ? original : this));
    },
  };
  Object.defineProperty(Function.prototype, 'toString', { value: toString });
}

exports.install = () => {
  Object.defineProperty(globalThis, '__jscfa', { value: probes });
  hideProbesFromToString();
};
