const fs = require("node:fs");

function formatItem(item) {
  return `${item.name}: ${item.price}\n`;
}

function printReceipt(order) {
  fs.writeSync(1, `${order.items.map(formatItem).join("")}due: ${order.due}\n`);
}

module.exports = { printReceipt };
