// An editor's state, changed by a transaction that a plug-in counts.
const { EditorState, Plugin } = require('prosemirror-state');
const { schema } = require('prosemirror-schema-basic');
const counter = new Plugin({ state: { init: () => 0, apply: (change, count) => count + change.steps.length } });
let state = EditorState.create({ schema, plugins: [counter] });
state = state.apply(state.tr.insertText('pen and ink').addMark(1, 4, schema.marks.strong.create()).split(5));
console.log(counter.getState(state), JSON.stringify(state.doc));
