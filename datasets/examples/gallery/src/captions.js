const moment = require("moment");

exports.caption = (image) => `${image.title}, ${moment(image.taken).fromNow()}`;
