// Logs with redaction, a serializer and a child logger.
const pino = require('pino');
const logger = pino({ level: 'debug', base: null, timestamp: false, redact: ['user.password'], serializers: { order: order => order.id } }, pino.destination({ sync: true }));
logger.info({ user: { name: 'a', password: 'b' }, order: { id: 7 } }, 'started %s', 'now');
logger.child({ request: 1 }).error(new Error('failed'));
