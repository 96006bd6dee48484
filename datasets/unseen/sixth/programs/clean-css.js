// A style sheet made smaller, with a plug-in.
const CleanCSS = require('clean-css');
const plugin = { level1: { value: (name, value) => value.replace('serif', 'sans') } };
const sheet = 'a { margin: 0px; margin-top: 1px; color: #ff0000; font: 12px serif } b { color: red } @media print { a { background: url("a.png") } }';
console.log(new CleanCSS({ level: 2, plugins: [plugin] }).minify(sheet).styles);
