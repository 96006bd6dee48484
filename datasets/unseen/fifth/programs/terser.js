// A script compressed and mangled.
const source = 'function area(shape) { const unused = 1 + 2; if (shape.round) { return Math.PI * shape.r ** 2; } else { return shape.w * shape.h; } } console.log(area({ w: 1, h: 2 }));';
require('terser').minify(source, { toplevel: true }).then(result => console.log(result.code));
