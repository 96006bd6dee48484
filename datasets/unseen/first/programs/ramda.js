// A pipeline of curried functions, and a lens.
const R = require('ramda');
const orders = [{ who: 'a', total: 3 }, { who: 'b', total: 9 }, { who: 'a', total: 5 }];
const totals = R.pipe(R.filter(order => order.total > 2), R.groupBy(R.prop('who')), R.map(R.pipe(R.pluck('total'), R.sum)), R.toPairs, R.sortBy(R.last));
console.log(totals(orders), R.over(R.lensPath([0, 'total']), R.inc, orders)[0]);
