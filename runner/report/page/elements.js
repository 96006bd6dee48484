// Makes elements. Strings only ever become text nodes, so nothing from the analysed code is read as markup.

const PAGE_ROWS = 150;
const byId = (id) => document.getElementById(id);

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children.filter((child) => child || child === 0));
  return node;
}

const element = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);
const shape = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

function button(label, action, attributes = {}) {
  const node = element("button", attributes, label);
  node.addEventListener("click", action);
  return node;
}

const number = (value) => value.toLocaleString("en");
const counted = (value, noun) => `${number(value)} ${noun}${value === 1 ? "" : "s"}`;
const baseName = (path) => path.slice(path.lastIndexOf("/") + 1);
const label = (thing) => (thing.isModule ? baseName(thing.parent.path) : thing.name);
const isFaint = (thing) => thing.reachable === false && thing.liveness !== "possible";

function address(thing, line, col) {
  return `#${[thing.key, line, col].filter((part) => part !== undefined).join(":")}`;
}

/** What to say under a thing's name. */
function caption(thing) {
  if (thing.type === "outside") return "no source";
  if (thing.type === "function") return thing.isModule ? thing.parent.name : `${thing.parent.name}:${thing.line}`;
  const inside = functionsIn(thing);
  return `${number(inside.filter((each) => each.reachable).length)} of ${number(inside.length)} reachable`;
}

function row(href, title, subtitle, tag) {
  const heading = element("span", { class: "name" }, title);
  const badge = tag && element("span", { class: `tag ${tag}` }, tag);
  const place = element("span", { class: "place" }, element("bdi", {}, subtitle));
  const attributes = { class: "row", title: `${title}\n${subtitle}`, ...(href && { href }) };
  return element(href ? "a" : "div", attributes, heading, badge, place);
}

function thingRow(thing) {
  const tag = thing.entry ? "entry" : thing.reachable === false ? thing.liveness : "";
  return row(address(thing), thing.version ? `${thing.name} ${thing.version}` : label(thing), caption(thing), tag);
}

function unresolvedRow({ caller, line, col, text }) {
  return row(address(caller, line, col), text, `${caller.parent.name}:${line}`);
}

function holeRow({ owner, line, col, text, kind, hanging }) {
  const node = row(address(owner, line, col), text, `${owner.parent.name}:${line}`);
  node.firstChild.after(element("span", { class: "tag warning" }, kind));
  if (hanging) node.append(element("span", { class: "advice" }, `May lead to ${counted(hanging, "function")}.`));
  return node;
}

function explainedHoleRow(hole) {
  const node = holeRow(hole);
  node.append(element("span", { class: "advice" }, `Why: ${hole.why}.`));
  node.append(element("span", { class: "advice" }, `What to do: ${hole.advice}.`));
  return node;
}

/** A list that draws its rows a page at a time. */
function pagedList(items, makeRow) {
  const list = element("div", { class: "list" });
  const more = button("", () => addPage(), { class: "more" });
  let shown = 0;
  function addPage() {
    more.remove();
    list.append(...items.slice(shown, (shown += PAGE_ROWS)).map(makeRow));
    more.textContent = `Show more (${number(items.length - shown)} left)`;
    if (shown < items.length) list.append(more);
  }
  addPage();
  return items.length ? list : element("p", { class: "none" }, "None");
}
