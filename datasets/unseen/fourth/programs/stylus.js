// A style sheet with a mixin, a loop and a function of our own.
const stylus = require('stylus');
const sheet = `
rounded(r = 2px)
  border-radius r
.card
  rounded()
  color lighten(#336, 20%)
  for i in 1..2
    &.level-{i}
      margin twice(i * 1px)`;
stylus(sheet)
  .define('twice', size => new stylus.nodes.Unit(size.val * 2, size.type))
  .render((error, css) => console.log(error ?? css));
