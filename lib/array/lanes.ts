/** What the table of operations may use to say how an operation is compiled. lib/compile supplies both. */

/** A SIMD vector of float64. A comparison gives a mask: a vector whose lanes have all bits set, or none. */
export interface Lanes {
  add(y: Lanes | number): Lanes;
  sub(y: Lanes | number): Lanes;
  mul(y: Lanes | number): Lanes;
  div(y: Lanes | number): Lanes;
  neg(): Lanes;
  reciprocal(): Lanes;
  sqrt(): Lanes;
  abs(): Lanes;
  floor(): Lanes;
  /** The magnitude of this with the sign of y. */
  withSignOf(y: Lanes): Lanes;
  /** This, but at most y. A NaN here stays. */
  atMost(y: Lanes | number): Lanes;
  /** This, but at least y. A NaN here stays. */
  atLeast(y: Lanes | number): Lanes;
  lt(y: Lanes | number): Lanes;
  le(y: Lanes | number): Lanes;
  gt(y: Lanes | number): Lanes;
  ge(y: Lanes | number): Lanes;
  eq(y: Lanes | number): Lanes;
  ne(y: Lanes | number): Lanes;
  /** Bit by bit. With a mask, it keeps the true lanes of the other vector and zeroes the rest. */
  and(y: Lanes | number): Lanes;
  or(y: Lanes): Lanes;
  xor(y: Lanes): Lanes;
  not(): Lanes;
  /** For a mask: `yes` in its true lanes and `no` in the others. */
  choose(yes: Lanes | number, no: Lanes | number): Lanes;
}

/** The elementary functions from which the others are put together. */
export type VectorMath = Record<
  "exp" | "expm1" | "log" | "log1p" | "sin" | "cos" | "erf" | "erfc",
  (x: Lanes) => Lanes
> &
  Record<"pow" | "atan2", (x: Lanes, y: Lanes) => Lanes>;
