// Compiles queries without a database.
const { Kysely, DummyDriver, PostgresAdapter, PostgresIntrospector, PostgresQueryCompiler } = require('kysely');
const db = new Kysely({ dialect: { createAdapter: () => new PostgresAdapter(), createDriver: () => new DummyDriver(), createIntrospector: db => new PostgresIntrospector(db), createQueryCompiler: () => new PostgresQueryCompiler() } });
const query = db.selectFrom('person').innerJoin('pet', 'pet.owner', 'person.id').select(['person.id', 'pet.name as pet']).where(eb => eb.or([eb('age', '>', 3), eb('name', 'like', 'a%')])).orderBy('id').limit(5);
console.log(query.compile().sql);
db.insertInto('person').values({ name: 'a', age: 4 }).returning('id').execute().then(rows => console.log(rows));
