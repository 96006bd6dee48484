class Cart {
  items = [];

  add(item) {
    this.items.push(item);
  }

  clear() {
    this.items = [];
  }

  get total() {
    return this.items.reduce(function addPrice(sum, item) {
      return sum + item.price;
    }, 0);
  }
}

module.exports = { Cart };
