// Calls whose receiver or arguments have no tracked value must still be analysed.
function run(unused, job) { job(); }
function first(job = function left() {}) { job(); }
function method(job) { job(this); }
const list = [];
list.push(function element(job) { job(this); });
run(undefined, function right() {});
first();
method.call(null, function bare() {});
list[0](function indexed() {});
