// Dates with four plug-ins and a locale.
const dayjs = require('dayjs');
require('dayjs/locale/de');
dayjs.extend(require('dayjs/plugin/utc'));
dayjs.extend(require('dayjs/plugin/duration'));
dayjs.extend(require('dayjs/plugin/relativeTime'));
dayjs.extend(require('dayjs/plugin/customParseFormat'));
const start = dayjs.utc('03.02.2020 10:30', 'DD.MM.YYYY HH:mm');
const end = start.add(dayjs.duration({ days: 3, hours: 2 })).endOf('week');
console.log(end.locale('de').from(start), end.format('dddd D MMMM'), end.diff(start, 'hour'), end.year(2021).toISOString());
