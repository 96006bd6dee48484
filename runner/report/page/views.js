// Chooses what the graph shows of a thing. A view is small however large the program is: the lists hold the rest.

const MOST_MEMBERS = 24;
const MOST_NEIGHBOURS = 8;
const MOST_EDGES = 44;
const CHAIN_NODES = 4;

/** Sums up calls as edges between the nodes that `nodeOf` gives for their ends. The heaviest come first. */
function edgesOf(calls, nodeOf) {
  const edges = new Map();
  for (const { site, callee, kind } of calls) {
    if (kind === "native") continue;
    const [from, to] = [nodeOf(site.caller), nodeOf(callee)];
    if (!from || !to || from === to) continue;
    const key = `${from.key} ${to.key}`;
    if (!edges.has(key)) edges.set(key, { from, to, count: 0 });
    edges.get(key).count += 1;
  }
  return [...edges.values()].sort((a, b) => b.count - a.count);
}

/** The members of the overview, a package or a file, with the busiest of the files and packages around them. */
function groupView(group) {
  const depth = ancestry(group).length;
  function nodeOf(end) {
    if (end.type === "outside") return null;
    const lineage = [overview, end.parent.parent, end.parent, end];
    if (lineage[depth - 1] === group) return lineage[depth];
    return lineage[1] === group.parent ? lineage[2] : lineage[1];
  }
  const calls = new Set(functionsIn(group).flatMap((each) => each.outgoing.concat(each.incoming)));
  const edges = edgesOf(calls, nodeOf);
  const weights = new Map(group.members.map((member) => [member, 0]));
  for (const { from, to, count } of edges) {
    for (const end of [from, to]) weights.set(end, (weights.get(end) ?? 0) + count);
  }
  const fewEntries = group.members.filter((member) => member.entry).length <= MOST_NEIGHBOURS;
  const rank = (thing) => weights.get(thing) + (fewEntries && thing.entry ? calls.size * 2 : 0);
  const busiest = [...weights.keys()].sort((a, b) => rank(b) - rank(a));
  const members = busiest.filter((thing) => thing.parent === group).slice(0, MOST_MEMBERS);
  const neighbours = busiest.filter((thing) => thing.parent !== group).slice(0, MOST_NEIGHBOURS);
  const nodes = new Set([...members, ...neighbours]);
  const between = edges.filter(({ from, to }) => nodes.has(from) && nodes.has(to));
  // Each node keeps its heaviest way in, so that thinning the edges strands none.
  const waysIn = [...nodes].map((node) => between.find(({ to }) => to === node)).filter(Boolean);
  const kept = [...new Set([...waysIn, ...between])].slice(0, MOST_EDGES);
  const noun = group.members[0]?.type ?? "package";
  const cut = nodes.size < weights.size || kept.length < edges.length;
  const links = `${kept.length} of ${counted(edges.length, "link")}`;
  const all = counted(group.members.length, noun);
  const caption = cut ? `The busiest ${members.length} of ${all}, and ${links}` : all;
  return { nodes: [...nodes], edges: kept, caption: `${caption}. Click one to open it.` };
}

/** A function or an outside name between its callers and callees, with the end of its chain from an entry. */
function callView(focus) {
  const chain = chainTo(focus).slice(-CHAIN_NODES);
  const links = chain.slice(1).map((to, index) => ({ from: chain[index], to, count: 1, onChain: true }));
  const callers = edgesOf(focus.incoming, (end) => end).filter(({ from }) => from !== focus.lastCall?.caller);
  const callees = edgesOf(focus.outgoing, (end) => end);
  const edges = [...links, ...callers.slice(0, MOST_NEIGHBOURS), ...callees.slice(0, MOST_NEIGHBOURS)];
  const hidden = links.length + callers.length + callees.length - edges.length;
  const caption = [
    links.length ? "Bold: the end of a shortest chain from an entry." : "Callers and callees.",
    hidden ? `${number(hidden)} more in the lists.` : "",
  ].join(" ");
  return { nodes: [...new Set([focus, ...edges.flatMap(({ from, to }) => [from, to])])], edges, focus, caption };
}

function viewOf(thing) {
  return thing.type === "function" || thing.type === "outside" ? callView(thing) : groupView(thing);
}
