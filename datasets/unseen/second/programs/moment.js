// Parses, shifts and formats dates.
const moment = require('moment');
const start = moment.utc('01/03/2020 10:00', 'DD/MM/YYYY HH:mm');
const end = start.clone().add(1, 'month').endOf('week');
console.log(end.format('dddd, MMMM Do YYYY'), end.diff(start, 'days'), end.from(start), end.isAfter(start), moment.duration(90, 'minutes').humanize());
