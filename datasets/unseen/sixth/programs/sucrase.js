// TypeScript with JSX, turned into CommonJS.
const source = 'import { h } from "view"; enum Size { Small } export class Row<T> { constructor(private item: T) {} show = () => <li id={this.item?.id}>a</li>; }';
console.log(require('sucrase').transform(source, { transforms: ['typescript', 'jsx', 'imports'] }).code);
