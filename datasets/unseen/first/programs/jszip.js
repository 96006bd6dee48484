// Writes a compressed archive and reads it back.
const JSZip = require('jszip');
const zip = new JSZip();
zip.folder('docs').file('a.txt', 'hello '.repeat(50), { date: new Date(1e12) });
zip.generateAsync({ type: 'nodebuffer', compression: 'DEFLATE' })
  .then(bytes => JSZip.loadAsync(bytes))
  .then(read => read.file('docs/a.txt').async('string'))
  .then(text => console.log(text.length));
