// Four calls deep: call strings need four sites, unbounded matching needs no parameter.
function fourth(value) { return value; }
function third(value) { return fourth(value); }
function second(value) { return third(value); }
function first(value) { return second(value); }
first(function left() {})();
first(function right() {})();
