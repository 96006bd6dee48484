// A request that a mock answers, with no network.
const http = require('http');
const nock = require('nock');
nock.disableNetConnect();
const scope = nock('http://shop.test')
  .matchHeader('accept', value => value.includes('json'))
  .post('/orders', body => body.count > 0)
  .reply(201, (path, body) => ({ path, count: body.count }));
const headers = { accept: 'application/json', 'content-type': 'application/json' };
http.request('http://shop.test/orders', { method: 'POST', headers }, response => {
  response.on('data', chunk => console.log(String(chunk)));
  response.on('end', () => scope.done());
}).end(JSON.stringify({ count: 2 }));
