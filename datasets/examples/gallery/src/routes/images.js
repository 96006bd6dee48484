const { Router } = require("express");
const { makeThumbnail } = require("../thumbnails");

const router = Router();

router.post("/:id/thumbnail", async function createThumbnail(request, response) {
  response.json({ file: await makeThumbnail(Number(request.params.id)) });
});

module.exports = router;
