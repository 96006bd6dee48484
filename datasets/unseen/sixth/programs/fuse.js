// A fuzzy search, and one with operators.
const Fuse = require('fuse.js');
const books = [{ title: 'Old Pens', author: { name: 'Reed' } }, { title: 'New Ink', author: { name: 'Quill' } }];
const keys = ['title', { name: 'by', getFn: book => book.author.name }];
console.log(new Fuse(books, { keys, includeMatches: true }).search('pnes'));
console.log(new Fuse(books, { keys, useExtendedSearch: true }).search({ $and: [{ title: '^New !Old' }, { by: "'uil" }] }));
