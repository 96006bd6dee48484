// A client with interceptors makes two requests on loopback.
const axios = require('axios');
const server = require('http').createServer((request, reply) => { reply.setHeader('content-type', 'application/json'); reply.end('{"ok":true}'); });
server.listen(0, '127.0.0.1', async () => {
  const client = axios.create({ baseURL: `http://127.0.0.1:${server.address().port}`, proxy: false, headers: { connection: 'close' } });
  client.interceptors.response.use(reply => reply.data);
  console.log(await client.get('/a', { params: { q: [1, 2] } }), await client.post('/b', { n: 1 }));
  server.close();
});
