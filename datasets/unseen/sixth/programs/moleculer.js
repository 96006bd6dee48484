// A service with a validated action, a hook and an event.
const { ServiceBroker } = require('moleculer');
const broker = new ServiceBroker({ logger: false });
broker.createService({
  name: 'shop',
  hooks: { before: { price(context) { context.meta.seen = true; } } },
  actions: { price: { params: { name: 'string' }, handler(context) { context.emit('asked'); return this.measure(context.params.name); } } },
  events: { asked() { console.log('asked'); } },
  methods: { measure: name => name.length },
});
broker.start().then(() => broker.call('shop.price', { name: 'pen' })).then(console.log).then(() => broker.stop());
