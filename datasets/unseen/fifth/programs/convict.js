// Settings with formats of their own, loaded and validated.
const convict = require('convict');
convict.addFormat({ name: 'even', validate(value) { if (value % 2) throw new Error('odd'); }, coerce: text => Number(text) });
const settings = convict({
  mode: { format: ['test', 'live'], default: 'test' },
  server: { port: { format: 'port', default: 80, arg: 'port' }, workers: { format: 'even', default: 2 } },
  key: { format: String, default: 'a', sensitive: true },
});
settings.load({ server: { workers: '4' } }).validate({ allowed: 'strict' });
console.log(settings.get('server.workers'), settings.toString());
