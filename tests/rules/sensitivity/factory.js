// One allocation site makes both objects, so only heap context separates them.
function task(job) { return { job }; }
task(function left() {}).job();
task(function right() {}).job();
