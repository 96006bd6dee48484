// Corners of the language. As in the generated programs, each `const vN` on a line of its own is observed.
function sloppy() { return this; }
const v1 = sloppy.call(5);
const v2 = typeof sloppy();
function count() { return arguments.length + arguments[0]; }
const v3 = count(1, 2);
function rest(first, ...others) { return others[1]; }
const v4 = rest(1, 2);
const v5 = rest(...[1, 2, null]);
const v6 = rest.apply(null, [1, 2, true]);
const v7 = rest.bind(null, 1)(2, false);
const accessors = { get twice() { return this.n * 2; }, set value(x) { this.n = x; }, n: 1 };
accessors.value = true;
const v8 = accessors.twice;
const v9 = accessors.n;
const v10 = accessors.value;
const v11 = { valueOf() { return 4; } } + 1;
const v12 = [] + [];
const v13 = [1] == 1;
const v14 = "abc"[5];
const v15 = "abc"[1];
const v16 = /a/.exec("a").index;
const v17 = /a/.exec("b");
const v18 = /a/.global;
const v19 = new Error("x").code;
const v20 = [1, 2].entries().next().done;
const v21 = [3, 1].sort()[0];
const v22 = [1, 2].reverse()[0];
const v23 = [1, 2].find((x) => x > 5);
const v24 = [1, 2].reduce((sum, x) => sum + x);
const v25 = Object.values({ a: null })[0];
const v26 = Object.keys({ a: null })[0];
const v27 = Object.entries({ a: true })[0][1];
const v28 = JSON.parse("[null]")[0];
const v29 = new Set([false]).values().next().value;
const v30 = Array.from("ab")[0];
const v31 = [...new Map([[1, null]])][0][1];
const v32 = [0].concat(true, [null])[1];
const v33 = new Array(2).fill(null)[1];
const v34 = Object.assign({}, { k: true }).k;
const v35 = Object.create({ inherited: 1 }).inherited;
const v36 = Object.defineProperty({}, "d", { value: false }).d;
const v37 = Reflect.get({ r: null }, "r");
const v38 = new Proxy({}, { get: () => true }).anything;
const v39 = Object.freeze({ f: 1 }).f;
const v40 = Symbol("s");
const v41 = sloppy.name;
const v42 = 5n * 2n;
const v43 = -BigInt(3);
const v44 = process.env.NO_SUCH_VARIABLE;
const v45 = globalThis.noSuchGlobal;
leaked = true;
const v46 = leaked;
const v47 = [1, 2][String("length")];
class Counter {
  static made = 0;
  #hidden = null;
  constructor() { Counter.made++; this.early = this.late; this.late = 1; }
  hidden() { return this.#hidden; }
}
const v48 = new Counter().early;
const v49 = new Counter().hidden();
const v50 = Counter.made;
function Replaced() { this.kept = 1; return { other: 2 }; }
const v51 = new Replaced().kept;
function target() { return new.target; }
const v52 = target();
function* talk() { const heard = yield 1; return heard; }
const talker = talk();
talker.next();
const v53 = talker.next(null).value;
const v54 = talker.next().value;
for (const key in { a: 1 }) {
const v55 = key;
}
for (const item of [1, , 3]) {
const v56 = item;
}
for (const item of { [Symbol.iterator]: () => [true][Symbol.iterator]() }) {
const v57 = item;
}
for (const item of new Array(1)) {
const v58 = item;
}
try { throw null; } catch (error) {
const v59 = error;
}
function overridden() { try { return 1; } finally { return 2; } }
const v60 = overridden();
outer: for (var i = 0; ; i++) { for (;;) { if (i) break outer; continue outer; } }
const v61 = i;
const v62 = ((strings, x) => x ?? strings[0])`a${null}`;
const v63 = accessors.missing?.();
const { absent = 3, ...others } = { kept: false };
const v64 = absent;
const v65 = others.kept;
const [, second, ...tail] = "xyz";
const v66 = second;
const v67 = tail[0];
const shortened = [1, 2];
shortened.length = 0;
const v68 = shortened[0];
const shadowing = Object.create({ p: "inherited" });
shadowing.p = 1;
delete shadowing.p;
const v69 = shadowing.p;
const keyed = {};
for (const name of ["one", "two"]) keyed[name] = name === "one";
const v70 = keyed.one;
function copy(to, from) { for (const name in from) to[name] = from[name]; return to; }
const v71 = copy({ c: 1 }, { c: null }).c;
const v72 = "a-b".split("-")[1];
const v73 = " a ".trim();
const v74 = "a".replace("a", () => "b");
const v75 = (5).toString(2);
const v76 = true.toString();
const v77 = [1, 2].some(Boolean);
const v78 = [null].map(String)[0];
const v79 = [[true]].flat()[0];
const v80 = [1, 2].valueOf();
(async () => {
const v81 = await new Promise((resolve) => resolve(null));
const v82 = (await Promise.all([false]))[0];
const v83 = await Promise.resolve(1).then(() => {});
const v84 = await { then(resolve) { resolve(true); } };
const v85 = await Promise.reject(null).catch((reason) => reason);
const v86 = await (async () => {})();
const v87 = (await Promise.allSettled([1]))[0].status;
})();
const emitter = new (require("events"))();
emitter.on("e", (given, missing) => {
const v88 = given;
const v89 = missing;
});
emitter.emit("e", null);
setTimeout((given) => {
const v90 = given;
}, 0, false);
