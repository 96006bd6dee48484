// A grammar that is read, compiled and written as a module.
const nearley = require('nearley');
const parser = new nearley.Parser(nearley.Grammar.fromCompiled(require('nearley/lib/nearley-language-bootstrapped')));
parser.feed('sum -> digit ("+" digit):* {% parts => parts[0] %}\ndigit -> [0-9]:+ | "none"i\n');
console.log(require('nearley/lib/generate')(require('nearley/lib/compile')(parser.results[0], {}), 'sums').length);
