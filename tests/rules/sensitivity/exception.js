// A thrown value returns to the matching caller only.
function raise(value) { throw value; }
try { raise(function left() {}); } catch (caught) { caught(); }
try { raise(function right() {}); } catch (caught) { caught(); }
