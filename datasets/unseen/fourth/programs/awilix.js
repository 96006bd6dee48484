// A container that wires a class, a factory and a value, with a scope.
const { createContainer, asClass, asFunction, asValue } = require('awilix');
class Users {
  constructor({ store, prefix }) { this.store = store; this.prefix = prefix; }
  add(name) { return this.store.put(this.prefix + name); }
}
const makeStore = () => ({ rows: [], put(row) { return this.rows.push(row); }, close() {} });
const container = createContainer({ strict: true }).register({
  users: asClass(Users).scoped(),
  store: asFunction(makeStore).singleton().disposer(store => store.close()),
  prefix: asValue('user:'),
});
const scope = container.createScope();
console.log(scope.resolve('users').add('ann'), scope.cradle.users.add('bo'));
container.dispose().then(() => console.log('closed'));
