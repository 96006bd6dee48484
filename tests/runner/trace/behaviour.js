#!/usr/bin/env node
// Prints the same with and without probes.
const log = [];
const note = value => (log.push(value), value);
function show(title, run) {
  log.length = 0;
  try { console.log(title, run(), log); } catch (error) { console.log(title, error.name, error.message, log); }
}
const o = { a: { b: 1, self() { return this === o.a; } }, get g() { return note('get'), o.a; }, n: null };
const key = { toString: () => note('a') };

show('order', () => { note(o)[note('x')] = note(1); return note(o)[note('a')][note('self')](note(2)); });
show('this', () => [o.a.self(), (o.a.self)(), (0, o.a.self)(), o.a['self'](), o.a.self``, (o?.a.self)(), o.g.self()]);
show('keys convert once', () => [o[key].b, o[key].self(), (o[key].c = 2)]);
show('optional', () => [o.n?.a.b.c, o.n?.[note(1)].x, o.n?.f(note(2)).g(), o.z?.(), o?.a?.self(), delete o.n?.a.b]);
show('update', () => { o.i = 0; o.i++; ++o.i; o.i += 2; ++note(o).i; note(o).i--; o.i ||= note(9); return o.i; });
show('patterns', () => { [o.p, o.q = 2, ...o.r] = [1]; ({ x: o.s, y: o.t = 4, ...o.u } = { x: 3 }); return [o.q, o.t]; });
show('loop targets', () => { for (o.k in { z: 1 }); for (o.a.v of [5]); (o.w) = 1; return [o.k, o.a.v, o.w]; });
show('delete', () => [delete o.p, delete (o.q), delete note(o)['r'], 'p' in o, 'q' in o, 'r' in o]);
show('names', () => {
  const f = () => {}, C = class {}, h = { m: function () {}, ['c' + 1]: () => {} };
  o.f = function () {};
  return [f.name, C.name, h.m.name, h.c1.name, o.f.name, (function () {}).name, (class {}).name, ((a, b = 1) => {}).length];
});
show('strict', () => [(function () { 'use strict'
  return this; })(), (function () { 'use strict' })(), (function () { return typeof this; })()]);
show('arguments', () => (function (a) { a = 2; return arguments[0]; })(1));
show('shadowed arguments', () => (function () { let arguments = 3; return arguments; })());
show('eval', () => { const local = 7; eval('var made = 8'); return [eval('local'), made, (0, eval)('typeof local')]; });
show('with', () => { with (new Proxy({ v: { w: 1 } }, { has: (_, name) => (note(name), true) })) return v.w; });
show('new', () => {
  const space = { A: class { x = 1; }, F: function () { return space.A; }, get: () => space };
  return [new space.A().x, new space['A'], new new space.F()(), new (space.get().A)(), new (space.get()).A, new [Map][0]];
});
show('classes', () => {
  class A { #p = { q: 1 }; static s = o[note('a')].b; static { this.t = o['a'].b; } constructor(x = o[note('n')]) { this.x = x; }
    m() { return this.#p.q + (this.#p.q += 1); } static constructor() { return 2; } }
  class B extends A { constructor() { const f = () => super(); f(); } m() { super.y = 1; return super.m(); } }
  class N extends null { constructor() { return {}; } }
  return [new B().m(), A.s, A.t, new N(), A.constructor()];
});
show('proxies', () => {
  const p = new Proxy({ f() {}, a: {} }, new Proxy({}, { get: (_, trap) => void note(trap) }));
  p.f(); p.a.b = 1; Object.create(p).f(); return p.a?.b;
});
Object.defineProperty(globalThis, 'counted', { get: () => note({ f() {}, a: {} }) });
show('global getters', () => { counted.f(); counted.a.b = 1; return counted.a; });
show('semicolons', () => {
  o.f = () => {}
  note(1)
  o.h = function () {} // comment
  const g = x => function () {} // comment
  return g.name
});
show('last match', () => { /(a)/.test('a'); String(() => o.a); note(() => {}); return RegExp.$1; });
show('messages', () => o.a.missing());
show('more messages', () => o.n.x);
show('source text', () => [String(x => o.a[x]), String(class A { m() { return [o.a]; } }), String(show).length]);
show('native text', () => [String(Function.prototype.toString), Function.prototype.toString.name, String(Map)]);
show('elsewhere', () => require('vm').runInNewContext(`(${function (a) { return { b: a.length }.b; }})('xy')`));
show('lines', () => new Error().stack.split('\n')[1].match(/:(\d+):\d+\)?$/)[1]);
show('overflow', () => { const f = n => f(o.a.b + n); try { f(0); } catch (error) { return error instanceof RangeError; } });
show('generators', () => { function* g() { o[yield 1] = note(yield); } const i = g(); i.next(); i.next('y'); i.next(3); return o.y; });
show('patched built-ins', () => {
  const targets = [[Map.prototype, 'get'], [WeakMap.prototype, 'set'], [Set.prototype, 'has'], [JSON, 'stringify']];
  const saved = targets.map(([holder, name]) => holder[name]);
  targets.forEach(([holder, name]) => { holder[name] = () => note(name); });
  ((x) => ({ fresh: x }).fresh)({});
  targets.forEach(([holder, name], index) => { holder[name] = saved[index]; });
});
show('traces of the recorder', () => [Object.keys(globalThis).filter(name => name[0] === '_'), Object.keys(require.cache).length]);
(async () => console.log(o[await 'a'].b, note(await o.a).b, await (async x => o[await x])('n'), await (o).a.b, await [o][0].n))();
