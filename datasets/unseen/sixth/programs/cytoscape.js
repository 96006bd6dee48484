// A graph with a selector, a listener and a shortest path.
const graph = require('cytoscape')({ headless: true, elements: ['a', 'b', 'c'].map(id => ({ data: { id } })) });
graph.on('add', 'edge', event => console.log(event.target.id()));
graph.add([{ data: { id: 'ab', source: 'a', target: 'b', cost: 2 } }, { data: { id: 'bc', source: 'b', target: 'c', cost: 1 } }]);
console.log(graph.elements().dijkstra('#a', edge => edge.data('cost')).distanceTo(graph.$('#c')), graph.edges('[cost > 1]').length);
graph.destroy();
