/** Levenberg–Marquardt within bounds, for residuals that are computed all at once. */
import { Matrix, pseudoInverse, solve } from "ml-matrix";
import { overlap } from "../array/algebra.js";

export interface Problem {
  readonly start: readonly number[];
  readonly bounds: readonly (readonly number[])[];
  /** Undefined where the model cannot be evaluated. */
  residuals(x: readonly number[]): Float64Array | undefined;
  onStep(step: number): void;
}

export interface Solution {
  readonly x: readonly number[];
  /** One standard deviation, from the curvature and the scatter of the residuals. Infinite if the data do not fix it. */
  readonly uncertainties: number[];
  readonly converged: boolean;
  readonly steps: number;
}

/** Stops when three steps in a row lower the sum of squares by less than the fraction `tolerance`. */
export function leastSquares(
  { start, bounds, residuals, onStep }: Problem,
  first: Float64Array,
  maxSteps: number,
  tolerance: number,
): Solution {
  let [x, r, damping, slow, steps] = [start, first, 1e-2, 0, 0];
  let sizes = start.map(() => 0);
  const linearised = (): { H: number[][]; g: number[] } => {
    const J = x.map((value, n) => {
      const size = 1e-7 * (Math.max(Math.abs(value), 1e-2 * Math.abs(start[n])) || 1);
      for (const h of value + size <= bounds[n][1] ? [size, -size] : [-size]) {
        const moved = residuals(x.with(n, value + h));
        if (moved) return moved.map((each, row) => (each - r[row]) / h);
      }
      return r.map(() => 0);
    });
    return { H: J.map((a) => J.map((b) => overlap(a, b))), g: J.map((column) => overlap(column, r)) };
  };

  let { H, g } = linearised();
  for (; steps < maxSteps && slow < 3; steps++) {
    sizes = sizes.map((size, n) => Math.max(0.5 * size, Math.sqrt(H[n][n])));
    const free = [...x.keys()].filter((n) => sizes[n] > 0 && x[n] !== bounds[n][g[n] > 0 ? 0 : 1]);
    let gain = 0;
    for (; free.length > 0 && damping < 1e10 && gain === 0; damping *= 4) {
      const system = new Matrix(
        free.map((a) => free.map((b) => H[a][b] / (sizes[a] * sizes[b]) + (a === b ? damping : 0))),
      );
      const move = solve(system, Matrix.columnVector(free.map((n) => -g[n] / sizes[n]))).to1DArray();
      const trial = x.map((value, n) =>
        free.includes(n)
          ? Math.min(Math.max(value + move[free.indexOf(n)] / sizes[n], bounds[n][0]), bounds[n][1])
          : value,
      );
      const found = residuals(trial);
      if (found && overlap(found, found) < overlap(r, r))
        [gain, x, r, damping] = [
          1 - overlap(found, found) / overlap(r, r),
          trial,
          found,
          Math.max(damping / 20, 1e-13),
        ];
    }
    slow = gain === 0 ? 3 : gain < tolerance ? slow + 1 : 0;
    if (gain > 0) ({ H, g } = linearised());
    onStep(steps + 1);
  }

  const norms = H.map((row, n) => Math.sqrt(row[n]) || 1);
  const scaled = new Matrix(H).divRowVector(norms).divColumnVector(norms);
  const covariance = pseudoInverse(scaled, 1e-13);
  const [fixedByData, variance] = [
    covariance.mmul(scaled).diag(),
    overlap(r, r) / Math.max(r.length - x.length, 1),
  ];
  const uncertainties = covariance
    .diag()
    .map((value, n) => (fixedByData[n] > 0.999 ? Math.sqrt(value * variance) / norms[n] : Infinity));
  return { x, uncertainties, converged: slow >= 3, steps };
}
