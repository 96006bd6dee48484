// SQL over arrays, with a function of its own.
const alasql = require('alasql');
alasql.fn.twice = number => 2 * number;
const items = [{ kind: 'pen', price: 2 }, { kind: 'pen', price: 3 }, { kind: 'ink', price: 7 }];
console.log(alasql('SELECT kind, SUM(twice(price)) AS amount FROM ? WHERE price > 1 GROUP BY kind ORDER BY kind', [items]));
