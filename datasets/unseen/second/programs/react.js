// Renders components with hooks and a context to a string.
const { createContext, createElement: h, useContext, useMemo, useState } = require('react');
const { renderToString } = require('react-dom/server');
const Theme = createContext('light');
const Item = ({ name }) => h('li', { className: useContext(Theme), style: { margin: 2 } }, name);
function List({ names }) {
  const [first] = useState(() => 'z');
  return h('ul', null, useMemo(() => [first, ...names].sort(), [names]).map(name => h(Item, { key: name, name })));
}
console.log(renderToString(h(Theme.Provider, { value: 'dark' }, h(List, { names: ['b', '<a>'] }))));
