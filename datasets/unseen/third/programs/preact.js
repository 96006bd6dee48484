// Components with hooks and a context, rendered to text.
const { Component, createContext, h } = require('preact');
const { useContext, useMemo, useReducer } = require('preact/hooks');
const { render } = require('preact-render-to-string');
const Theme = createContext('light');
function Count({ items }) {
  const [start] = useReducer(state => state + 1, 0);
  return h('b', { class: useContext(Theme) }, useMemo(() => start + items.length, [items]));
}
class Page extends Component {
  render({ items }) { return h(Theme.Provider, { value: 'dark' }, h(Count, { items }), items.map(item => h('i', null, item))); }
}
console.log(render(h(Page, { items: ['a', 'b'] })));
