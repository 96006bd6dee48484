// Parses XML and builds it again.
const xml2js = require('xml2js');
const text = '<shop open="yes"><item id="1">2</item><item id="2"><![CDATA[a & b]]></item></shop>';
xml2js.parseStringPromise(text, { explicitArray: false, valueProcessors: [xml2js.processors.parseNumbers] })
  .then(shop => console.log(new xml2js.Builder().buildObject(shop)));
