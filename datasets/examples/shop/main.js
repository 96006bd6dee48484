const { EventEmitter } = require("node:events");
const { Cart } = require("./cart");
const { percentOff } = require("./discounts");
const { printReceipt } = require("./receipt");

const till = new EventEmitter();
till.on("paid", printReceipt);

function checkout(cart, discount) {
  till.emit("paid", { items: cart.items, due: discount(cart.total) });
}

const cart = new Cart();
cart.add({ name: "tea", price: 4 });
cart.add({ name: "teapot", price: 26 });
checkout(cart, percentOff(10));
