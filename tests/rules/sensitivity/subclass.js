// One `super` call serves both instances.
class Task { constructor(job) { this.job = job; } }
class Chore extends Task { constructor(job) { super(job); } }
new Chore(function left() {}).job();
new Chore(function right() {}).job();
