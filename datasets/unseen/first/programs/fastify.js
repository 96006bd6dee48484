// Routes with a schema, a hook and a plugin, called without a socket.
const app = require('fastify')();
app.addHook('onRequest', async request => { request.seen = true; });
app.register(async api => {
  api.post('/items/:id', { schema: { body: { type: 'object', required: ['name'] } } }, async request => ({ id: request.params.id, name: request.body.name }));
}, { prefix: '/v1' });
app.inject({ method: 'POST', url: '/v1/items/7', payload: { name: 'a' } }).then(reply => { console.log(reply.json()); return app.close(); });
