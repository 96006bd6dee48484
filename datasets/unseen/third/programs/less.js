// A style sheet with variables, a mixin and nesting.
const less = require('less');
const source = '@gap: 4px; .pad(@n) { padding: (@gap * @n); } .card { .pad(2); color: darken(#88f, 10%); &:hover a { margin: @gap; } }';
less.render(source, { compress: true }).then(output => console.log(output.css));
