const assert = require("node:assert");
const { test } = require("node:test");
const { thumbnailPath } = require("../src/thumbnails");

test("a thumbnail is named after its image", () => {
  assert.equal(thumbnailPath(7), "thumbnails/7.png");
});
