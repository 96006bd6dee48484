// What built-ins write, remove, pass and throw. Each `const vN` on a line of its own is observed.
const text = '{"a":true,"0":null}', key = JSON.parse('"a"');
const v1 = ({ a: 1, ...JSON.parse(text) }).a;
const v2 = Object.assign({ a: 1 }, JSON.parse(text)).a;
const v3 = Object.assign({ a: 1 }, {}, null, JSON.parse(text)).a;
const v4 = Object.assign({ a: 1 }, ...[JSON.parse(text)]).a;
const v5 = Object.assign([1], JSON.parse(text))[0];
const v6 = Object.assign([1], "x")[0];
const v7 = ({ a: 1, ...{ ...JSON.parse(text) } }).a;
const v8 = ({ PATH: 1, ...process.env }).PATH;
const v9 = ({ a: 1, ...{ get a() { return true; } } }).a;
const v10 = ({ a: 1, ...Object.fromEntries([[key, true]]) }).a;
const v11 = ({ a: 1, ...structuredClone({ a: true }) }).a;
const v12 = require("util")._extend({ a: 1 }, JSON.parse(text)).a;
const v13 = Object.create(JSON.parse(text)).a;
const v14 = Object.setPrototypeOf({}, { a: true }).a;
const v15 = Object.defineProperties({ a: 1 }, { a: { value: true } }).a;
const v16 = Object.defineProperty({ a: 1 }, "a", { get: () => true }).a;
const v17 = Object.defineProperty({ a: 1 }, key, { value: true }).a;
const v18 = Object.defineProperty({ a: 1 }, "a", JSON.parse('{"value":true}')).a;
const v19 = Object.defineProperty({ a: 1 }, "a", { set(v) {} }).a;
const v20 = Object.getOwnPropertyDescriptor({ a: 1 }, "a").writable;
const v21 = Object.values(JSON.parse(text))[0];
const v22 = Object.entries(JSON.parse(text))[0][1];
const v23 = Object.values("ab")[0];
const v24 = Reflect.get({}, "a");
const v25 = Reflect.get({ get a() { return true; } }, "a");
const v26 = Reflect.get([1], "length");
const v27 = Reflect.apply((x) => x, null, []);
const v28 = Reflect.construct(function (x) { this.a = x; }, [true]).a;
const v29 = Reflect.defineProperty({}, "a", {});
const v30 = Reflect.set({}, "a", 1);
const removed = { a: 1 }, removedByKey = { a: 1 }, removedLater = { a: 1 }, set = { a: 1 }, gone = [1];
Reflect.deleteProperty(removed, "a");
const v31 = removed.a;
Reflect.deleteProperty(removedByKey, key);
const v32 = removedByKey.a;
["a"].forEach(Reflect.deleteProperty.bind(null, removedLater));
const v33 = removedLater.a;
Reflect.set(set, key, true);
const v34 = set.a;
Reflect.deleteProperty(gone, 0);
const v35 = gone[0];
const chained = { a: 1 }, wrapped = { a: 1 }, byKey = { a: 1 }, inherited = Object.create({ a: 1 });
delete chained?.a;
const v36 = chained.a;
delete (wrapped.a);
const v37 = wrapped.a;
delete byKey[key];
const v38 = byKey.a;
Object.setPrototypeOf(inherited, null);
const v39 = inherited.a;
const merged = { a: 1 }, data = JSON.parse(text);
for (const name in data) merged[name] = data[name];
const v40 = merged.a;
const viaProxy = { a: 1 };
delete new Proxy(viaProxy, {}).a;
const v41 = viaProxy.a;
const v42 = new Proxy({ a: 1 }, { get: () => true }).a;
const v43 = new Proxy(() => 1, { apply: () => true })();
"ab".replace("b", (match, offset, whole, more) => {
const v44 = match;
const v45 = offset;
const v46 = whole;
const v47 = more;
});
"ab".replace(/(x)?(?<n>b)/, (match, absent, group, offset, whole, groups) => {
const v48 = absent;
const v49 = offset;
const v50 = whole;
const v51 = groups;
});
"ab".replaceAll("b", (...all) => {
const v52 = all[1];
});
Array.from({ length: 1 }, (item, index, more) => {
const v53 = item;
const v54 = index;
const v55 = more;
});
Array.from({ length: 1, 0: true }, (item) => {
const v56 = item;
});
Array.from(Array(1), (item) => {
const v57 = item;
});
Uint8Array.from({ length: 1 }, (item) => {
const v58 = item;
});
const v59 = Array.from({ length: 1 })[0];
const v60 = [...Array.from({ length: 1 })][0];
for (const item of Array.from({ length: 1 })) {
const v61 = item;
}
for (const item of Array.from({ length: 1, 0: true })) {
const v62 = item;
}
for (const item of [1].map(() => {})) {
const v63 = item;
}
for (const item of [1].concat(undefined, null)) {
const v64 = item;
}
for (const item of [1].concat(0, 0, 0, 0, 0, 0, 0, 0, true)) {
const v65 = item;
}
for (const item of [[[[[true]]]]].flat(9)) {
const v66 = item;
}
for (const item of [1].fill()) {
const v67 = item;
}
for (const item of new Set().add()) {
const v68 = item;
}
for (const item of new BigInt64Array(1)) {
const v69 = item;
}
for (const item of Array.of(null)) {
const v70 = item;
}
for (const item of "a".match(/(x)?a/)) {
const v71 = item;
}
for (const item of "a".split(/(x)?/).concat("a-b".split(/(x)?-/))) {
const v72 = item;
}
const grown = [1], longer = [1], pushed = [], front = [1];
grown[2] = 1;
const v73 = grown[1];
longer.length = 2;
const v74 = longer[1];
pushed.push(0, 0, 0, 0, 0, 0, 0, 0, true);
const v75 = pushed[8];
front.unshift(0, 0, 0, 0, true);
const v76 = front[4];
const emptied = [1, 2], cut = [1, 2], borrowed = { length: 0, 0: 1 };
emptied.pop();
emptied.push(true);
const v77 = emptied[1];
cut["len" + "gth"] = 0;
cut.push(true);
const v78 = cut[0];
Array.prototype.push.call(borrowed, true);
const v79 = borrowed[0];
const v80 = borrowed.length;
const v81 = Array.prototype.slice.call("ab")[0];
Array.prototype.forEach.call("a", (item) => {
const v82 = item;
});
Array.prototype.forEach.call({ length: 1, 0: true }, (item) => {
const v83 = item;
});
[1].forEach(function () {
"use strict";
const v84 = this;
}, true);
const v85 = [1].reduce((sum) => sum, undefined);
const v86 = [].reduce((sum) => sum, null);
const v87 = new Map([[1, true]]).get(1);
const v88 = new Map([["k", true]]).get("k");
const v89 = new Map().set(null, true).get(null);
const v90 = new Map().set(true, 1).keys().next().value;
const v91 = new Map(JSON.parse("[[1,true]]")).get(1);
const v92 = new Map().set("k").get("k");
new Map([["k", true]]).forEach((value, name) => {
const v93 = value;
const v94 = name;
});
JSON.parse("[1]", (name, value) => {
const v95 = value;
});
const v96 = JSON.parse("1", () => true);
JSON.stringify({ a: true }, (name, value) => {
const v97 = value;
return value;
});
const v98 = JSON.stringify(undefined);
const v99 = "a".at(3);
const v100 = Symbol("s").description;
const v101 = Symbol("s").toString();
const v102 = Object(1).valueOf();
const v103 = "a".valueOf();
const v104 = new Error("m", { cause: true }).cause;
const v105 = Object.assign(new Error("m"), { message: 1 }).message;
const v106 = new Date(NaN).toJSON();
const v107 = ((a) => a).length;
function aliased(a) { arguments[0] = true; return a; }
const v108 = aliased(1);
function shifted(a) { [].shift.call(arguments); return a; }
const v109 = shifted(1, true);
function holder() { this.a = 1; }
const v110 = new holder().constructor.missing;
function partly(early) { if (early) return; this.a = 1; }
const v111 = new partly(true).a;
function caught(run) { try { run(); } catch (error) { return error; } }
const v112 = caught(() => { throw 1; });
try { JSON.parse("{"); } catch (error) {
const v113 = error;
}
try { 1n + 1; } catch (error) {
const v114 = error;
}
try { noSuchGlobal; } catch (error) {
const v115 = error;
}
try { let nothing; nothing.a = 1; } catch (error) {
const v116 = error;
}
try { const [first] = 1; } catch (error) {
const v117 = error;
}
try { try { throw 2; } finally { caught(() => { throw 3; }); } } catch (error) {
const v118 = error;
}
try { [1].forEach(() => { throw 4; }); } catch (error) {
const v119 = error;
}
try { ({ get a() { throw 5; } }).a; } catch (error) {
const v120 = error;
}
try { +{ valueOf() { throw 6; } }; } catch (error) {
const v121 = error;
}
function* failing() { throw 7; }
const one = failing(), two = failing(), three = failing(), four = failing();
try { one.next(); } catch (error) {
const v122 = error;
}
try { for (const item of two); } catch (error) {
const v123 = error;
}
try { Array.from(three); } catch (error) {
const v124 = error;
}
try { four.throw(8); } catch (error) {
const v125 = error;
}
try { require("vm").runInThisContext("throw 9"); } catch (error) {
const v126 = error;
}
try { (0, globalThis.eval)("throw 10"); } catch (error) {
const v127 = error;
}
try { new (class { constructor() { throw 11; } })(); } catch (error) {
const v128 = error;
}
try { new Proxy({}, { get() { throw 12; } }).a; } catch (error) {
const v129 = error;
}
try { new (require("events"))().emit("error", Object.assign(new Error(), { a: 1 })); } catch (error) {
const v130 = error;
}
try { (() => { throw 13; }).bind(null)(); } catch (error) {
const v131 = error;
}
try { `${{ toString() { throw 14; } }}`; } catch (error) {
const v132 = error;
}
try { ({ set a(value) { throw value; } }).a = 15; } catch (error) {
const v133 = error;
}
(async () => {
try { await Promise.reject(16); } catch (error) {
const v134 = error;
}
try { await (async () => { throw 17; })(); } catch (error) {
const v135 = error;
}
try { await { then(_, reject) { reject(18); } }; } catch (error) {
const v136 = error;
}
try { await Promise.resolve().then(() => { throw 19; }).finally(() => {}); } catch (error) {
const v137 = error;
}
try { await Promise.resolve().finally(() => { throw 20; }); } catch (error) {
const v138 = error;
}
try { await Promise.resolve(Promise.reject(21)).catch(null); } catch (error) {
const v139 = error;
}
const v140 = await new Promise(() => { throw 22; }).catch((reason) => reason);
const v141 = await (async () => { throw 23; })().then(null, (reason) => reason);
const v142 = await Promise.resolve(24).then(null);
const v143 = await Promise.resolve(25).then(undefined, () => {});
const v144 = await Promise.resolve();
const v145 = await new Promise((resolve) => resolve());
const v146 = (await Promise.all([0, 0, 0, 0, 0, 0, 0, 0, true]))[8];
const v147 = (await Promise.all(new Set([true])))[0];
const v148 = await Promise.race([true]);
const v149 = await require("util").promisify((done) => done(null, true))();
const v150 = await require("timers/promises").setTimeout(0);
for await (const item of [Promise.resolve(true)]) {
const v151 = item;
}
for await (const item of (async function* () { yield* [null]; })()) {
const v152 = item;
}
})();
