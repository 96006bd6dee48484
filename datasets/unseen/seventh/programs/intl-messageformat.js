// A message with a plural, a choice, a date and a tag.
const { IntlMessageFormat } = require('intl-messageformat');
const text = '<b>{name}</b> has {count, plural, one {# pen} other {# pens}} {kind, select, new {since {day, date, short}} other {}} for {price, number, ::currency/EUR}';
console.log(new IntlMessageFormat(text, 'en').format({ b: parts => `*${parts}*`, name: 'Reed', count: 2, kind: 'new', day: new Date(0), price: 3 }));
