// Recurring dates, from text and back.
const { RRule, RRuleSet, datetime, rrulestr } = require('rrule');
const dates = new RRuleSet();
dates.rrule(new RRule({ freq: RRule.MONTHLY, byweekday: [RRule.FR.nth(-1)], dtstart: datetime(2020, 2, 1), count: 4 }));
dates.exdate(datetime(2020, 3, 27));
console.log(dates.all((date, index) => index < 2), rrulestr(dates.toString()).after(datetime(2020, 3, 1)), RRule.fromText('every 2 weeks on Monday').toText());
