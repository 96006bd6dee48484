// Highlighting with two languages and a plugin.
const hljs = require('highlight.js/lib/core');
hljs.registerLanguage('javascript', require('highlight.js/lib/languages/javascript'));
hljs.registerLanguage('xml', require('highlight.js/lib/languages/xml'));
hljs.addPlugin({ 'after:highlight': result => console.log(result.language) });
console.log(hljs.highlight('const twice = n => `${n * 2}`; // <b>', { language: 'javascript' }).value);
console.log(hljs.highlightAuto('<p onclick="go()">text</p><script>go(1)</script>').value);
