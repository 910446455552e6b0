/** Functions of plain numbers that JavaScript lacks, or defines differently from MATLAB. */

/** Halves round away from zero. */
export function round(x: number): number {
  return x < 0 ? -Math.round(-x) : Math.round(x);
}

/** As in C and MATLAB, 1^y is 1 for every y, and (-1)^Inf is 1. */
export function pow(x: number, y: number): number {
  return x === 1 || (x === -1 && Math.abs(y) === Infinity) ? 1 : x ** y;
}

/**
 * The remainder of x/y once the quotient has been made whole by `whole`. If y is not whole and the quotient is
 * within rounding of a whole number, the remainder is zero, so that mod(0.3, 0.1) is 0 as in MATLAB.
 */
export function remainder(x: number, y: number, whole: (q: number) => number): number {
  const quotient = x / y;
  const nearest = round(quotient);
  if (!Number.isInteger(y) && Math.abs((quotient - nearest) / nearest) < Number.EPSILON) return 0;
  return x - y * whole(quotient);
}

export function erf(x: number): number {
  if (!(Math.abs(x) < 1)) return Math.sign(x) * (1 - erfc(Math.abs(x)));
  // Abramowitz and Stegun 7.1.6, nested.
  let series = 1;
  for (let n = 22; n >= 1; n--) series = 1 + (series * 2 * x * x) / (2 * n + 1);
  return (2 / Math.sqrt(Math.PI)) * x * Math.exp(-x * x) * series;
}

export function erfc(x: number): number {
  if (x < 1) return 1 - erf(x);
  if (!(x < 28)) return x >= 28 ? 0 : NaN;
  // Abramowitz and Stegun 7.1.14, a continued fraction, from its far end.
  let fraction = x;
  for (let n = Math.ceil(14 + 220 / (x * x)); n >= 1; n--) fraction = x + n / 2 / fraction;
  // The square of a 24-bit number is exact, which keeps the rounding of x² out of the exponential.
  const head = Math.fround(x);
  return (Math.exp((head - x) * (head + x)) / (Math.sqrt(Math.PI) * fraction)) * Math.exp(-head * head);
}
