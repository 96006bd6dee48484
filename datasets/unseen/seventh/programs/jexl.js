// Expressions with a filter, a transform and an operator of their own.
const jexl = require('jexl');
jexl.addTransform('upper', text => text.toUpperCase());
jexl.addBinaryOp('_=', 20, (left, right) => left.toLowerCase() === right.toLowerCase());
const context = { items: [{ name: 'pen', price: 2 }, { name: 'ink', price: 7 }] };
console.log(jexl.evalSync('items[.price > 3].name|upper _= "ink" ? {sum: 1 + 2 * 3} : [0]', context));
jexl.eval('"pen" in [items[0].name] && !false', context).then(console.log);
