// A query over JSON that filters, sorts and calls a registered function.
const jsonata = require('jsonata');
const query = jsonata('{"total": $sum(items[price > 1].(price * count)), "names": items^(name).$shout(name) ~> $join(", ")}');
query.registerFunction('shout', text => text.toUpperCase(), '<s:s>');
query.evaluate({ items: [{ name: 'pen', price: 2, count: 3 }, { name: 'ink', price: 1, count: 1 }] }).then(console.log);
