// Logs through a pattern layout and a level filter.
const log4js = require('log4js');
log4js.configure({
  appenders: { out: { type: 'stdout', layout: { type: 'pattern', pattern: '%p %c %x{user} %m', tokens: { user: () => 'ann' } } }, bad: { type: 'logLevelFilter', appender: 'out', level: 'error' } },
  categories: { default: { appenders: ['out', 'bad'], level: 'debug' } },
});
const logger = log4js.getLogger('shop');
logger.info('started %s', 'now');
logger.error('failed', { code: 1 });
log4js.shutdown(() => console.log('done'));
