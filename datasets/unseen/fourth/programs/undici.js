// A request and a fetch that a mock agent answers, with no network.
const { MockAgent, setGlobalDispatcher, request, fetch } = require('undici');
const agent = new MockAgent();
agent.disableNetConnect();
setGlobalDispatcher(agent);
const shop = agent.get('http://shop.test');
shop.intercept({ path: '/items' }).reply(200, [{ id: 1 }]);
shop.intercept({ path: path => path.startsWith('/orders'), method: 'POST' }).reply(201, ({ body }) => body);
async function main() {
  console.log(await (await request('http://shop.test/items')).body.json());
  const response = await fetch('http://shop.test/orders', { method: 'POST', body: 'one' });
  console.log(response.status, await response.text());
  await agent.close();
}
main();
