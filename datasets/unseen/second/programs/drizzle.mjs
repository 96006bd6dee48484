// Declares tables and compiles queries without a database.
import { and, desc, eq, gt } from 'drizzle-orm';
import { integer, pgTable, serial, text } from 'drizzle-orm/pg-core';
import { drizzle } from 'drizzle-orm/pg-proxy';
const people = pgTable('people', { id: serial('id').primaryKey(), name: text('name').notNull(), age: integer('age') });
const pets = pgTable('pets', { name: text('name'), owner: integer('owner').references(() => people.id) });
const db = drizzle(async sql => { console.log(sql); return { rows: [] }; });
await db.select({ who: people.name, pet: pets.name }).from(people).leftJoin(pets, eq(pets.owner, people.id)).where(and(gt(people.age, 3), eq(people.name, 'a'))).orderBy(desc(people.id));
await db.insert(people).values({ name: 'a', age: 4 });
