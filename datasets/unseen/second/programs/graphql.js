// Builds a schema and runs a query.
const { buildSchema, graphql } = require('graphql');
const schema = buildSchema('type Book { title: String! pages: Int } type Query { books(min: Int = 0): [Book!]! }');
const rootValue = { books: ({ min }) => [{ title: 'a', pages: 90 }, { title: 'b', pages: 300 }].filter(book => book.pages > min) };
graphql({ schema, rootValue, source: 'query ($n: Int) { books(min: $n) { ...parts } } fragment parts on Book { title }', variableValues: { n: 100 } })
  .then(result => console.log(JSON.stringify(result)));
