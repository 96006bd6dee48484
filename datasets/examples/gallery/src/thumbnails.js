const { execFile } = require("node:child_process");
const { promisify } = require("node:util");

const run = promisify(execFile);

function thumbnailPath(id) {
  return `thumbnails/${id}.png`;
}

async function makeThumbnail(id) {
  await run("magick", [`images/${id}.png`, "-resize", "200x200", thumbnailPath(id)]);
  return thumbnailPath(id);
}

function removeThumbnail(id) {
  return run("rm", [thumbnailPath(id)]);
}

module.exports = { thumbnailPath, makeThumbnail, removeThumbnail };
