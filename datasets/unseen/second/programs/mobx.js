// An observable store with a computed value and reactions.
const { makeAutoObservable, autorun, reaction, toJS } = require('mobx');
class Cart {
  items = [];
  constructor() { makeAutoObservable(this); }
  get total() { return this.items.reduce((sum, item) => sum + item.price, 0); }
  add(price) { this.items.push({ price }); }
}
const cart = new Cart();
const stop = autorun(() => console.log(cart.total));
reaction(() => cart.items.length, count => console.log(count, toJS(cart.items)));
cart.add(3); cart.add(4); stop();
