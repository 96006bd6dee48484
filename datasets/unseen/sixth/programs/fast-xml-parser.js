// XML validated, read and written again.
const { XMLBuilder, XMLParser, XMLValidator } = require('fast-xml-parser');
const text = '<?xml version="1.0"?><shop><item id="1">pen &amp; ink</item><!-- none --><item id="2"><![CDATA[3]]></item></shop>';
const data = new XMLParser({ ignoreAttributes: false, isArray: name => name === 'item', tagValueProcessor: (name, value) => value.trim() }).parse(text);
console.log(XMLValidator.validate(text), new XMLBuilder({ ignoreAttributes: false, format: true }).build(data));
