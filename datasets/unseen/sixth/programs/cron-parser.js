// The next and last times of a schedule, in a time zone.
const times = require('cron-parser').parseExpression('*/15 9-17 * * mon,fri', { currentDate: '2020-02-03T10:00:00', tz: 'Europe/Paris' });
console.log(times.next().toISOString(), times.prev().toISOString(), times.iterate(2).length, times.stringify());
