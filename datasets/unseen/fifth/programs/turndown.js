// HTML to Markdown, with a rule of its own.
const Turndown = require('turndown');
const service = new Turndown({ headingStyle: 'atx' }).addRule('struck', { filter: ['del'], replacement: text => `~${text}~` });
console.log(service.turndown('<h1>Title</h1><ul><li><em>a</em> <del>b</del></li><li><a href="c">d</a></li></ul><pre><code>f()</code></pre>'));
