// Draws a view, laid out by dagre, and lets the reader move about in it.

const NODE_HEIGHT = 40;
const LABEL_LENGTH = 28;
const MARGIN = 28;
const SMALLEST_READABLE_SCALE = 0.6;
const camera = { x: 0, y: 0, scale: 1, width: 1, height: 1 };

const endOf = (text, length) => (text.length > length ? `…${text.slice(1 - length)}` : text);

function layOut(view, direction) {
  const graph = new dagre.graphlib.Graph();
  graph.setGraph({ rankdir: direction, nodesep: 12, edgesep: 5, ranksep: direction === "LR" ? 54 : 34 });
  for (const thing of view.nodes) {
    const title = endOf(thing.type === "file" ? baseName(thing.path) : label(thing), LABEL_LENGTH);
    const subtitle = endOf(caption(thing), LABEL_LENGTH);
    const width = 24 + Math.max(title.length * 7.6, subtitle.length * 5.9);
    graph.setNode(thing.key, { width, height: NODE_HEIGHT, title, subtitle });
  }
  for (const edge of view.edges) graph.setEdge(edge.from.key, edge.to.key, { weight: edge.onChain ? 8 : 1 });
  dagre.layout(graph);
  return graph;
}

function fittingScale({ width, height }) {
  const frame = byId("graph").getBoundingClientRect();
  return Math.max(0.05, Math.min(1.1, (frame.width - 2 * MARGIN) / width, (frame.height - 2 * MARGIN) / height));
}

/** A curve that starts and ends at the ends of `points`, and is pulled towards the rest. */
function curve([first, ...rest]) {
  const last = rest.pop();
  const bends = rest.map((point, index) => {
    const next = rest[index + 1];
    const end = next ? { x: (point.x + next.x) / 2, y: (point.y + next.y) / 2 } : last;
    return `Q${point.x} ${point.y} ${end.x} ${end.y}`;
  });
  return `M${first.x} ${first.y}${bends.join("")}`;
}

/** The middle of the side of `node` that faces `point` along the layout's direction, and a point just off it. */
function port(node, point, direction) {
  const [axis, size] = direction === "LR" ? ["x", node.width] : ["y", node.height];
  const side = Math.sign(point[axis] - node[axis]);
  return [0, 12].map((gap) => ({ x: node.x, y: node.y, [axis]: node[axis] + side * (size / 2 + gap) }));
}

function drawEdge(edge, graph) {
  const bends = graph.edge(edge.from.key, edge.to.key).points.slice(1, -1);
  const start = port(graph.node(edge.from.key), bends[0], graph.graph().rankdir);
  const end = port(graph.node(edge.to.key), bends.at(-1), graph.graph().rankdir).reverse();
  const attributes = {
    class: `edge${edge.onChain ? " chain" : ""}`,
    d: curve([...start, ...bends, ...end]),
    "stroke-width": edge.onChain ? 2.4 : Math.min(3.5, 1 + Math.log10(edge.count)),
    "marker-end": "url(#arrow)",
  };
  const title = `${label(edge.from)} → ${label(edge.to)}: ${counted(edge.count, "call")}`;
  return shape("path", attributes, shape("title", {}, title));
}

function drawNode(thing, graph, view) {
  const { x, y, width, height, title, subtitle } = graph.node(thing.key);
  const states = { focus: thing === view.focus, entry: thing.entry, dead: isFaint(thing) };
  states.possible = thing.liveness === "possible";
  const classes = ["node", thing.type, ...Object.keys(states).filter((state) => states[state])];
  const box = shape(
    "g",
    { transform: `translate(${x} ${y})` },
    shape("title", {}, `${thing.path ?? thing.name}\n${caption(thing)}`),
    shape("rect", { x: -width / 2, y: -height / 2, width, height, rx: 8 }),
    shape("text", { y: -2 }, title),
    shape("text", { y: 12, class: "sub" }, subtitle),
  );
  return shape("a", { href: address(thing), class: classes.join(" ") }, box);
}

function drawGraph(view) {
  byId("caption").textContent = view.caption;
  if (!view.nodes.length) return byId("drawing").replaceChildren();
  const [across, down] = [layOut(view, "LR"), layOut(view, "TB")];
  const graph = fittingScale(down.graph()) > 1.1 * fittingScale(across.graph()) ? down : across;
  const paths = view.edges.map((edge) => drawEdge(edge, graph));
  const nodes = view.nodes.map((thing) => {
    const node = drawNode(thing, graph, view);
    const own = paths.filter((_, index) => [view.edges[index].from, view.edges[index].to].includes(thing));
    node.addEventListener("pointerenter", () => own.forEach((path) => path.classList.add("lit")));
    node.addEventListener("pointerleave", () => own.forEach((path) => path.classList.remove("lit")));
    return node;
  });
  byId("drawing").replaceChildren(...paths, ...nodes);
  camera.width = graph.graph().width;
  camera.height = graph.graph().height;
  lookAt(Math.max(SMALLEST_READABLE_SCALE, fittingScale(camera)), graph.node((view.focus ?? view.nodes[0]).key));
}

/** Centres the drawing. Where it is larger than the frame, gets as near to `point` as leaves no empty side. */
function lookAt(scale, point = { x: 0, y: 0 }) {
  const frame = byId("graph").getBoundingClientRect();
  const offset = (room, size, at) =>
    size * scale <= room - MARGIN
      ? (room - size * scale) / 2
      : Math.min(MARGIN, Math.max(room - MARGIN - size * scale, room / 2 - at * scale));
  moveCamera(offset(frame.width, camera.width, point.x), offset(frame.height, camera.height, point.y), scale);
}

function moveCamera(x, y, scale) {
  Object.assign(camera, { x, y, scale });
  byId("drawing").setAttribute("transform", `translate(${x} ${y}) scale(${scale})`);
}

function zoom(factor, pointer) {
  const frame = byId("graph").getBoundingClientRect();
  const x = pointer ? pointer.clientX - frame.left : frame.width / 2;
  const y = pointer ? pointer.clientY - frame.top : frame.height / 2;
  const ratio = Math.min(3, Math.max(0.05, camera.scale * factor)) / camera.scale;
  moveCamera(x - (x - camera.x) * ratio, y - (y - camera.y) * ratio, camera.scale * ratio);
}

function enablePanAndZoom() {
  const svg = byId("graph");
  svg.addEventListener("wheel", (event) => {
    event.preventDefault();
    zoom(Math.exp(-event.deltaY / (event.deltaMode ? 20 : 500)), event);
  }, { passive: false });
  svg.addEventListener("pointerdown", (event) => {
    if (!event.target.closest("a")) svg.setPointerCapture(event.pointerId);
  });
  svg.addEventListener("pointermove", (event) => {
    if (!svg.hasPointerCapture(event.pointerId)) return;
    moveCamera(camera.x + event.movementX, camera.y + event.movementY, camera.scale);
  });
  byId("zoom-in").addEventListener("click", () => zoom(1.3));
  byId("zoom-out").addEventListener("click", () => zoom(1 / 1.3));
  byId("zoom-fit").addEventListener("click", () => lookAt(fittingScale(camera)));
}
