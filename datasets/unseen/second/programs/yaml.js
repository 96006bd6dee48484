// Parses a document, edits it and writes it with its comments.
const YAML = require('yaml');
const document = YAML.parseDocument('# shop\nbase: &base { open: true }\ncopy: *base\nitems:\n  - 1.5\n  - |\n    text\n');
document.setIn(['base', 'name'], 'corner');
YAML.visit(document, { Scalar(key, node) { if (node.value === 1.5) node.value = 2; } });
console.log(document.toJS(), String(document));
