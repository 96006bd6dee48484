// A zip archive, streamed to memory.
const archiver = require('archiver');
const { Writable } = require('stream');
let size = 0;
const sink = new Writable({ write(chunk, encoding, done) { size += chunk.length; done(); } });
sink.on('finish', () => console.log(size));
const archive = archiver('zip');
archive.on('entry', entry => console.log(entry.name));
archive.pipe(sink);
archive.append('hello', { name: 'a.txt' }).append(Buffer.from('world'), { name: 'b/c.txt' }).finalize();
