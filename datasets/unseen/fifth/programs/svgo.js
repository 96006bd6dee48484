// An image made smaller by the usual plug-ins and one more.
const { optimize } = require('svgo');
const rename = { name: 'rename', fn: () => ({ element: { enter(node) { if (node.attributes.class) node.attributes.class = 'x'; } } }) };
const image = '<svg xmlns="http://www.w3.org/2000/svg"><style>.a{fill:#ff0000}</style><g transform="translate(1 1)"><rect class="a" width="10" height="10"/><path d="M 0 0 L 5.000 5"/></g></svg>';
console.log(optimize(image, { multipass: true, plugins: ['preset-default', rename] }).data);
