// A server and a client that exchange one acknowledged message.
const { createServer } = require('http');
const { Server } = require('socket.io');
const { io } = require('socket.io-client');
const http = createServer();
const server = new Server(http);
server.use((socket, next) => next());
server.on('connection', socket => socket.on('add', (a, b, answer) => answer(a + b)));
http.listen(0, '127.0.0.1', () => {
  const client = io(`http://127.0.0.1:${http.address().port}`, { transports: ['websocket'] });
  client.emit('add', 1, 2, sum => { console.log(sum); client.close(); server.close(); });
});
