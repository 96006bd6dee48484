exports.same = function same(value) { return value; };
