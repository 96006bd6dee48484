// A cycle that is entered again with another value: a history remembers the way round, a collapsed string does not.
function visit(depth, value) { return step(depth, value); }
function step(depth, value) { if (depth) visit(0, function right() {}); return value; }
visit(1, function left() {})();
