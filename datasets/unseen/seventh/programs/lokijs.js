// A collection with an index, a view and a chained query.
const items = new (require('lokijs'))('shop').addCollection('items', { indices: ['price'], unique: ['name'] });
items.on('update', item => console.log(item.name));
const dear = items.addDynamicView('dear').applyFind({ price: { $gte: 3 } }).applySimpleSort('price');
items.insert([{ name: 'pen', price: 2 }, { name: 'ink', price: 7 }]);
items.findAndUpdate({ name: { $regex: /^p/ } }, item => { item.price++; });
console.log(dear.data().length, items.chain().where(item => item.price < 9).mapReduce(item => item.price, list => list.length));
