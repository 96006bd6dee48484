module.exports = {
  helper() {},
};
