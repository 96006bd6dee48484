// The program for the two examples in this folder.
const fs = require("fs");
const { execSync } = require("child_process");

function quote(text) {
  return "'" + text + "'";
}

function checkOut() {
  const request = { branch: fs.readFileSync("branch.txt", "utf8") };
  execSync("git checkout " + quote(request.branch));
}

function showLog() {
  execSync("git log " + quote("main"));
}

checkOut();
showLog();
