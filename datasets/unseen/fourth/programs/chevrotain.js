// A lexer, a parser and a visitor for sums.
const { createToken, Lexer, CstParser } = require('chevrotain');
const Digits = createToken({ name: 'Digits', pattern: /\d+/ });
const Plus = createToken({ name: 'Plus', pattern: /\+/ });
const tokens = [createToken({ name: 'Space', pattern: /\s+/, group: Lexer.SKIPPED }), Digits, Plus];
class Sums extends CstParser {
  constructor() {
    super(tokens);
    this.RULE('sum', () => {
      this.SUBRULE(this.term);
      this.MANY(() => { this.CONSUME(Plus); this.SUBRULE2(this.term); });
    });
    this.RULE('term', () => this.CONSUME(Digits));
    this.performSelfAnalysis();
  }
}
const parser = new Sums();
class Adder extends parser.getBaseCstVisitorConstructor() {
  sum(node) { return node.term.reduce((total, term) => total + this.visit(term), 0); }
  term(node) { return Number(node.Digits[0].image); }
}
parser.input = new Lexer(tokens).tokenize('1 + 22 + 3').tokens;
console.log(new Adder().visit(parser.sum()));
