// A client with a hook makes two requests on loopback.
import { createServer } from 'node:http';
import got from 'got';
const server = createServer((request, reply) => reply.end('{"ok":true}'));
await new Promise(done => server.listen(0, '127.0.0.1', done));
const client = got.extend({ prefixUrl: `http://127.0.0.1:${server.address().port}`, headers: { connection: 'close' }, hooks: { beforeRequest: [options => { options.headers['x-id'] = '1'; }] } });
console.log(await client('a', { searchParams: { q: 1 } }).json(), (await client.post('b', { json: { n: 1 } })).statusCode);
server.close();
