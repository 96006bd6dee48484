function percentOff(percent) {
  return function applyPercent(total) {
    return total - (total * percent) / 100;
  };
}

function amountOff(amount) {
  return function applyAmount(total) {
    return Math.max(0, total - amount);
  };
}

module.exports = { percentOff, amountOff };
