// Renders a template with a loop and filters, one of them its own.
const Twig = require('twig');
Twig.extendFilter('shout', text => `${text}!`);
const template = Twig.twig({ data: '{% set n = items|length %}{% for item in items if item.price > 1 %}{{ loop.index }}/{{ n }} {{ item.name|upper|shout }} {% else %}none{% endfor %}' });
console.log(template.render({ items: [{ name: 'a', price: 2 }, { name: 'b', price: 1 }] }));
