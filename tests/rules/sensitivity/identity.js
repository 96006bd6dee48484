// Two callers of one function must not receive each other's value.
function same(value) { return value; }
same(function left() {})();
same(function right() {})();
