// Renders a template with a partial and a layout.
import { Eta } from 'eta';
const eta = new Eta();
eta.loadTemplate('@page', '<main><%~ it.body %></main>');
eta.loadTemplate('@item', '<li><%= it.name %></li>');
console.log(eta.renderString('<% layout("@page") %><% it.items.forEach(item => { %><%~ include("@item", item) %><% }) %>', { items: [{ name: '<a>' }, { name: 'b' }] }));
