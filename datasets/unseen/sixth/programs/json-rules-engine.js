// Rules over a computed fact, with an operator of their own.
const { Engine } = require('json-rules-engine');
const engine = new Engine();
engine.addOperator('startsWith', (text, start) => text.startsWith(start));
engine.addFact('account', async (options, almanac) => ({ name: await almanac.factValue('user'), level: 3 }));
const all = [{ fact: 'account', path: '$.level', operator: 'greaterThan', value: 2 }, { not: { fact: 'user', operator: 'startsWith', value: 'x' } }];
engine.addRule({ conditions: { all }, event: { type: 'upgrade' } }).on('success', event => console.log(event.type));
engine.run({ user: 'reed' }).then(({ events }) => console.log(events.length));
