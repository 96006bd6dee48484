// Two shared documents that exchange updates, and an undo.
const Y = require('yjs');
const left = new Y.Doc(), right = new Y.Doc();
left.on('update', update => Y.applyUpdate(right, update));
right.getText('note').observe(event => console.log(event.delta));
const undo = new Y.UndoManager(left.getText('note'));
left.transact(() => { left.getText('note').insert(0, 'pen', { bold: true }); left.getMap('sizes').set('all', Y.Array.from([1, 2])); });
undo.undo();
console.log(right.getMap('sizes').toJSON());
