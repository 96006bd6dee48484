// 0-1-CFA separates the calls of constructors and nothing else.
function Task(job) { this.job = job; }
new Task(function left() {}).job();
new Task(function right() {}).job();
