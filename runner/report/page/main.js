// The URL's fragment, `KEY:LINE:COLUMN`, says what is shown, so links and the back button work.

let shown = null;

function showAddress() {
  const [key, line, col] = location.hash.slice(1).split(":");
  const thing = things.get(key) ?? overview;
  const hasSource = thing.type === "file" || thing.type === "function";
  byId("source").hidden = !hasSource;
  if (hasSource) {
    const at = parseInt(line) || thing.line || 1;
    showSource(thing, at, parseInt(col) || (at === thing.line ? thing.col : 1));
  }
  if (thing === shown) return;
  shown = thing;
  const crumb = (each) => element("a", { href: address(each) }, each.type === "file" ? baseName(each.path) : each.name);
  byId("crumbs").replaceChildren(...ancestry(thing).map(crumb));
  showDetails(thing);
  drawGraph(viewOf(thing));
}

byId("search").addEventListener("input", showFinder);
byId("search").addEventListener("keydown", (event) => {
  if (event.key === "Enter") byId("found").querySelector("a")?.click();
});
addEventListener("keydown", (event) => {
  if (event.key !== "/" || event.target === byId("search")) return;
  event.preventDefault();
  byId("search").select();
});
addEventListener("hashchange", showAddress);
enablePanAndZoom();
showSummary();
showFinder();
showAddress();
