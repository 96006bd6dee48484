// The summary, the lists to search on the left, and the details of the chosen thing on the right.

function showSummary() {
  const { metrics } = data;
  const figures = [
    [packagesByName.size, "packages"],
    [metrics.files, "files"],
    [metrics.functions, "functions"],
    [metrics.live_functions ?? metrics.reachable_functions, "live"],
    [metrics.possible_functions, "possible"],
    [metrics.dead_functions, "dead"],
    [metrics.call_edges, "call edges"],
    [metrics.unresolved_call_sites, `of ${number(metrics.reachable_call_sites)} calls unresolved`],
  ];
  for (const [value, name] of figures.filter(([value]) => value !== undefined)) {
    byId("summary").append(element("div", {}, element("dt", {}, name), element("dd", {}, number(value))));
  }
  byId("about").textContent = `${data.policy} policy · jscfa ${data.version}`;
  byId("warning").textContent = data.warning ?? "";
  byId("warning").hidden = !data.warning;
}

const hasWords = (text, words) => words.every((word) => text.toLowerCase().includes(word));

/** Whole names first, then ends of names such as `handle`, then other parts of names, and then matches of the file. */
function findFunctions(words) {
  if (!words.length) return functions.filter((each) => each.entry).concat(functions.filter((each) => !each.entry));
  const ranks = [[], [], [], []];
  for (const thing of functions.concat(outside)) {
    const name = label(thing).toLowerCase();
    thing.searchText ??= `${name} ${thing.parent?.name ?? ""} ${thing.parent?.parent.name ?? ""}`;
    if (!hasWords(thing.searchText, words)) continue;
    const rank = (word) => (name === word ? 0 : name.endsWith(`.${word}`) ? 1 : name.includes(word) ? 2 : 3);
    ranks[Math.min(...words.map(rank))].push(thing);
  }
  return ranks.flat();
}

function diagnosticRow([severity, path, line, message]) {
  const file = files.find((each) => each.path === path);
  const place = [file?.name ?? path, line].filter(Boolean).join(":");
  const node = row(file && address(file, line ?? 1), message, place, severity);
  node.classList.add("prose");
  return node;
}

const TABS = {
  Functions: { find: findFunctions, makeRow: thingRow },
  Unresolved: {
    find: (words) =>
      unresolvedSites.filter(({ text, caller }) => hasWords(`${text} ${caller.name} ${caller.parent.name}`, words)),
    makeRow: unresolvedRow,
  },
  Holes: {
    find: (words) => holes.filter(({ text, kind, owner }) => hasWords(`${text} ${kind} ${owner.parent.name}`, words)),
    makeRow: holeRow,
  },
  Notes: {
    find: (words) => data.diagnostics.filter((note) => hasWords(note.join(" "), words)),
    makeRow: diagnosticRow,
  },
};
let openTab = "Functions";

function showFinder() {
  const words = byId("search").value.toLowerCase().split(/[\s:]+/).filter(Boolean);
  const tabs = Object.entries(TABS).map(([name, { find, makeRow }]) => {
    const found = find(words);
    if (name === openTab) byId("found").replaceChildren(pagedList(found, makeRow));
    function open() {
      openTab = name;
      showFinder();
      byId("tabs").querySelector("[aria-selected=true]").focus();
    }
    const tab = button(name, open, { role: "tab", "aria-selected": name === openTab });
    tab.append(element("small", {}, number(found.length)));
    return tab;
  });
  byId("tabs").replaceChildren(...tabs);
  byId("found").scrollTop = 0;
}

function section(id, title, items, makeRow) {
  const heading = element("h3", {}, title, element("small", {}, number(items.length)));
  return element("section", { id }, heading, pagedList(items, makeRow));
}

const unusual = (kind) => (kind === "call" ? "" : kind);

/** Each step leads to the line where it calls the next. */
function chainSection(target) {
  const chain = chainTo(target);
  function step(thing) {
    const line = chain[chain.indexOf(thing) + 1]?.lastCall.line ?? thing.line;
    const tag = thing.lastCall ? unusual(thing.lastCall.kind) : thing.entry ? "entry" : "export";
    return row(address(thing, line), label(thing), `${thing.parent.name}:${line}`, tag);
  }
  return section("chain", "Shortest chain from an entry", chain, step);
}

function callerRow({ site: { caller, line, col }, kind }) {
  return row(address(caller, line, col), label(caller), `${caller.parent.name}:${line}`, unusual(kind));
}

function calleeRow({ site, callee, kind }) {
  const place = callee.type === "outside" ? "" : ` → ${caption(callee)}`;
  return row(address(callee), label(callee), `line ${site.line}${place}`, unusual(kind));
}

function showDetails(thing) {
  const where = thing.type === "function" ? `${thing.parent.path}:${thing.line}` : (thing.path ?? thing.version);
  const head = element(
    "div",
    { class: "head" },
    element("span", { class: "type" }, thing.isModule ? "module" : thing.type),
    thing.reachable === false && element("span", { class: `tag ${thing.liveness}` }, thing.liveness),
    element("h2", {}, thing.type === "file" ? baseName(thing.path) : label(thing)),
    element("p", {}, where ?? caption(thing)),
  );
  const sections = [];
  if (thing.reachable) sections.push(chainSection(thing));
  if (holes[thing.holeNumber]) {
    sections.push(section("doubt", "Possible through", [holes[thing.holeNumber]], explainedHoleRow));
  }
  if (thing === overview && data.worstHoles.length) {
    sections.push(section("worst", "Worst holes", data.worstHoles.map((each) => holes[each]), explainedHoleRow));
  }
  if (thing.type === "function" || thing.type === "outside") {
    sections.push(section("callers", "Callers", thing.incoming, callerRow));
  }
  if (thing.type === "function") {
    const isNative = (call) => call.kind === "native";
    const calls = [...thing.outgoing].sort((a, b) => isNative(a) - isNative(b) || a.site.line - b.site.line);
    const unresolved = unresolvedSites.filter((site) => site.caller === thing);
    sections.push(section("callees", "Callees", calls, calleeRow));
    if (unresolved.length) sections.push(section("gaps", "Unresolved calls", unresolved, unresolvedRow));
    const own = holes.filter((hole) => hole.owner === thing);
    if (own.length) sections.push(section("holes", "Holes", own, explainedHoleRow));
  } else if (thing.members.length) {
    sections.push(section("members", `${thing.members[0].type}s`, thing.members, thingRow));
  }
  byId("details").replaceChildren(head, ...sections);
  byId("details").scrollTop = 0;
}
