// Paths and functions over a parsed document.
const { DOMParser } = require('@xmldom/xmldom');
const xpath = require('xpath');
const shop = new DOMParser().parseFromString('<shop><item price="2">pen</item><item price="7">ink</item></shop>', 'text/xml');
console.log(xpath.select('//item[@price > 3 and contains(., "k")]/text()', shop).join(), xpath.select('sum(/shop/*/@price) div count(//item)', shop));
