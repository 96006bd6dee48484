// The source of a parser, generated from a grammar.
const grammar = 'sum = left:digit "+" right:sum { return left + right; } / digit\ndigit "digit" = text:$[0-9]+ { return Number(text); }';
console.log(require('peggy').generate(grammar, { output: 'source', cache: true }).length);
