// Loaded through NODE_OPTIONS into every thread of every Node process of the run.
'use strict';
const { existsSync, realpathSync } = require('node:fs');
const Module = require('node:module');
const { sep } = require('node:path');
const { pathToFileURL } = require('node:url');
const { compileFunction } = require('node:vm');
const { isMainThread, parentPort } = require('node:worker_threads');
const client = require('./client.cjs');

function isPackageManager() {
  const script = process.argv[1];
  return Boolean(script) && existsSync(script) && /[/\\]np[mx]-cli\.js$/.test(realpathSync(script));
}

function compiles(source) {
  try {
    compileFunction(source, ['exports', 'require', 'module', '__filename', '__dirname']);
    return true;
  } catch {
    return false;
  }
}

// This comes after Node has looked for named exports, which it therefore finds in the original text.
function hookCommonJs() {
  const compile = Module.prototype._compile;
  Module.prototype._compile = function (source, file, ...rest) {
    let code = client.instrumented(file, source);
    if (code !== source && !compiles(code) && compiles(source)) {
      client.reportSkipped(file, 'Node rejects it with probes');
      code = source;
    }
    return compile.call(this, code, file, ...rest);
  };
}

function hookModules() {
  if (Module.registerHooks)
    Module.registerHooks({ load: (url, context, nextLoad) => client.instrumentedModule(url, nextLoad(url, context)) });
  // The thread that runs the hooks has no parent port, and must not start another.
  else if (isMainThread || parentPort) Module.register?.('./hooks.mjs', pathToFileURL(__filename));
}

if (client.folder && existsSync(client.folder) && !globalThis.__jscfa && !isPackageManager()) {
  require('./probes.cjs').install();
  hookCommonJs();
  hookModules();
}
for (const file of Object.keys(require.cache)) if (file.startsWith(__dirname + sep)) delete require.cache[file];
