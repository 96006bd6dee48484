// CSV read from a stream a row at a time, and written again.
const Papa = require('papaparse');
const rows = [];
Papa.parse(require('stream').Readable.from(['Name;Price\n"a;b";2\n', 'ink;7\n']), {
  header: true,
  dynamicTyping: field => field === 'price',
  transformHeader: name => name.toLowerCase(),
  step: row => rows.push(row.data),
  complete: () => console.log(Papa.unparse(rows, { quotes: value => typeof value === 'string' })),
});
