// Recursion overflows every bounded call string.
function descend(depth, value) { return depth > 0 ? descend(depth - 1, value) : value; }
descend(9, function left() {})();
descend(9, function right() {})();
