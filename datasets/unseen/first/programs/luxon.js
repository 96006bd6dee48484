// Parses, shifts and formats dates.
const { DateTime, Duration, Interval } = require('luxon');
const start = DateTime.fromISO('2020-03-01T10:00:00', { zone: 'Europe/Paris' });
const end = start.plus(Duration.fromObject({ months: 1, hours: 5 })).endOf('week');
console.log(end.toFormat('yyyy LLL dd HH:mm'), end.diff(start, ['days', 'hours']).toObject());
console.log(Interval.fromDateTimes(start, end).splitBy({ weeks: 2 }).map(part => part.toISO()));
