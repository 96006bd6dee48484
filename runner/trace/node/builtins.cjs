// Built-ins as they were before the program ran, which may patch them.
'use strict';
const { runInNewContext } = require('node:vm');

function sealed(Base) {
  class Sealed extends Base {
    constructor() {
      super();
    }
  }
  for (const name of ['get', 'set', 'has', 'add', 'size']) {
    const property = Object.getOwnPropertyDescriptor(Base.prototype, name);
    if (property) Object.defineProperty(Sealed.prototype, name, property);
  }
  return Sealed;
}

const asFunction = method => Function.prototype.call.bind(method);

// Stacks and replacements depend on settings of the whole realm, so they get a realm of their own.
const { framesBelow, withoutProbes } = runInNewContext(String.raw`
  const { captureStackTrace } = Error;
  Error.stackTraceLimit = 4;
  Error.prepareStackTrace = (_, frames) => frames;
  ({
    framesBelow(probe) {
      const holder = {};
      captureStackTrace(holder, probe);
      return holder.stack;
    },
    withoutProbes: text => text.replace(/\u205f\u2004[^\u2005]*\u2005?/g, ''),
  })`);

module.exports = {
  Map: sealed(Map),
  Set: sealed(Set),
  WeakMap: sealed(WeakMap),
  JSON: { parse: JSON.parse, stringify: JSON.stringify },
  slice: asFunction(String.prototype.slice),
  sourceOf: asFunction(Function.prototype.toString),
  sleep: Atomics.wait.bind(null, new Int32Array(new SharedArrayBuffer(4)), 0, 0),
  framesBelow,
  withoutProbes,
};
