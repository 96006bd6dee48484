// A rich text that is edited, split and wrapped.
const { Editor, Element, Node, Transforms, createEditor } = require('slate');
const editor = createEditor();
editor.children = [{ type: 'line', children: [{ text: 'pen' }] }];
editor.onChange = () => console.log(Node.string(editor));
Transforms.select(editor, Editor.end(editor, []));
editor.addMark('bold', true);
editor.insertText(' and ink');
editor.insertBreak();
Transforms.wrapNodes(editor, { type: 'quote', children: [] }, { match: node => Element.isElement(node) });
