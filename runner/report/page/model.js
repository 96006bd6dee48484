// The analysis as linked objects. Each package, file, function and outside name is a "thing", with a `key` that is
// its address in the URL, and with the calls that enter it (`incoming`) and leave it (`outgoing`).

const data = JSON.parse(document.getElementById("data").textContent);
const things = new Map();

function addThing(type, key, name, fields) {
  const thing = { type, key, name, incoming: [], outgoing: [], members: [], ...fields };
  things.set(key, thing);
  thing.parent?.members.push(thing);
  return thing;
}

const overview = addThing("overview", "", "All packages");
const packagesByName = new Map();

const files = data.files.map(([path, name, version, entry, text], number) => {
  const id = JSON.stringify([name, version]);
  if (!packagesByName.has(id)) {
    const fields = { parent: overview, version };
    packagesByName.set(id, addThing("package", `package-${packagesByName.size}`, name ?? "(no package)", fields));
  }
  const parent = packagesByName.get(id);
  parent.entry ||= entry;
  const shortPath = path.replace(/^(.*\/)?node_modules\/|^(\.\.\/)+/, "");
  return addThing("file", `file-${number}`, shortPath, { parent, path, entry, text: text ?? "" });
});

const functions = data.functions.map(([name, fileNumber, line, col, endLine, liveness, holeNumber], number) => {
  const file = files[fileNumber];
  const isModule = name === "<module>";
  // Results that know nothing of doubt have no liveness for what is not live.
  const state = { reachable: liveness === "live", liveness: liveness ?? "unreachable", holeNumber };
  const fields = { parent: file, line, col, endLine, isModule, entry: isModule && file.entry, ...state };
  return addThing("function", `function-${number}`, name, fields);
});

const outside = data.outside.map((name, number) => addThing("outside", `outside-${number}`, name));

const sites = data.sites.map(([caller, line, col, text, unresolved]) => {
  return { caller: functions[caller], line, col, text, unresolved };
});
const unresolvedSites = sites.filter((site) => site.unresolved);

const holeKinds = new Map(data.holeKinds.map(([kind, why, advice]) => [kind, { why, advice }]));
/** The worst first. `hanging` counts the possible functions that a hole may lead to. */
const holes = data.holes.map(([owner, line, col, text, kind, hanging]) => {
  return { owner: functions[owner], line, col, text, kind, hanging, ...holeKinds.get(kind) };
});

for (const [siteNumber, calleeNumber, kind] of data.calls) {
  const site = sites[siteNumber];
  const call = { site, kind, callee: calleeNumber < 0 ? outside[-1 - calleeNumber] : functions[calleeNumber] };
  site.caller.outgoing.push(call);
  call.callee.incoming.push(call);
}

for (const [callee, caller, line, kind] of data.lastCalls) {
  functions[callee].lastCall = { caller: functions[caller], line, kind };
}

/** The functions of a shortest chain from an entry to `target`, which is the last of them. */
function chainTo(target) {
  const chain = [target];
  while (chain.at(-1).lastCall) chain.push(chain.at(-1).lastCall.caller);
  return chain.reverse();
}

function functionsIn(thing) {
  return thing.type === "function" ? [thing] : thing.members.flatMap(functionsIn);
}

/** From the overview down to `thing`. */
function ancestry(thing) {
  return thing === overview ? [thing] : [...ancestry(thing.parent ?? overview), thing];
}
