// A pipeline of lazy streams.
const _ = require('highland');
_(['1,2', '3,4', 'x']).flatMap(line => _(line.split(',')))
  .map(text => { if (isNaN(text)) throw new Error(text); return Number(text); })
  .errors(error => console.log('skipped', error.message))
  .filter(n => n > 1).batch(2)
  .toArray(batches => console.log(batches));
