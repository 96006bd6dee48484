// Markdown to HTML, with an extension and a listener.
const showdown = require('showdown');
showdown.extension('loud', () => [{ type: 'output', filter: html => html.replace(/!/g, '!!') }]);
const converter = new showdown.Converter({ tables: true, strikethrough: true, extensions: ['loud'] });
converter.listen('headers.before', (event, text) => text.trim());
console.log(converter.makeHtml('# Title!\n\n- *a* ~~b~~ [c](d)\n\n|x|y|\n|-|-|\n|1|2|\n\n```js\nf()\n```'));
