// Both uses of `plugin` in one activation name the same object.
function start(plugin) { plugin.accept(plugin.token); }
const a = { accept(token) { token(); }, token() {} };
const b = { accept(token) { token(); }, token() {} };
for (const plugin of [a, b]) start(plugin);
