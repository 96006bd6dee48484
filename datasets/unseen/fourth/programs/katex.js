// Formulas with a macro and a matrix, rendered to markup.
const katex = require('katex');
const options = { displayMode: true, macros: { '\\R': '\\mathbb{R}' } };
console.log(katex.renderToString('\\sum_{i=1}^n \\frac{\\sqrt{x_i}}{2} \\in \\R', options).length);
console.log(katex.renderToString('\\left(\\begin{matrix} a & \\hat b \\\\ c & \\text{d} \\end{matrix}\\right)').length);
console.log(katex.renderToString('\\nothing{', { throwOnError: false }).length);
