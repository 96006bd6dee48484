// A page with text and a shape.
const PDFDocument = require('pdfkit');
const document = new PDFDocument();
const chunks = [];
document.on('data', chunk => chunks.push(chunk)).on('end', () => console.log(Buffer.concat(chunks).length));
document.fontSize(18).text('An invoice with a line that is long enough to wrap', { width: 120, align: 'center' });
document.moveTo(10, 10).lineTo(90, 40).circle(50, 50, 20).fillAndStroke('red', 'black');
document.end();
