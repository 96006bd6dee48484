// A search index, stored, loaded and queried.
const lunr = require('lunr');
const index = lunr(function () {
  this.ref('id');
  this.field('title', { boost: 2 });
  this.field('body', { extractor: page => page.lines.join(' ') });
  this.add({ id: 1, title: 'Running pens', lines: ['The ink flows', 'quickly'] });
  this.add({ id: 2, title: 'Paper', lines: ['Pens write on it'] });
});
console.log(lunr.Index.load(JSON.parse(JSON.stringify(index))).search('+pen* title:paper^2 inc~1'));
