// A store in memory, with an index, an update and a sorted query.
const Datastore = require('@seald-io/nedb');
const store = new Datastore();
(async () => {
  await store.ensureIndexAsync({ fieldName: 'name', unique: true });
  await store.insertAsync([{ name: 'pen', price: 2, tags: ['office'] }, { name: 'ink', price: 7, tags: [] }]);
  await store.updateAsync({ name: /^p/ }, { $inc: { price: 1 }, $push: { tags: 'sale' } });
  console.log(await store.findAsync({ $or: [{ price: { $gt: 2 } }, { tags: { $size: 0 } }] }).sort({ price: -1 }).limit(2));
  store.remove({ name: 'ink' }, {}, (error, count) => console.log(error, count));
})();
