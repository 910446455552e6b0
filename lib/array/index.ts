/** `mdlab/array`: MATLAB's array functions. Indices and axes count from 0. */
export { mtimes } from "./algebra.js";
export { eye, falses, linspace, meshgrid, ones, rand, randn, range, rng, trues, zeros } from "./create.js";
export * from "./functions.js";
export { cat } from "./join.js";
export { diag, find, flip, squeeze, tril, triu } from "./matrices.js";
export { type ArrayInput, type Index, NDArray } from "./ndarray.js";
export {
  all,
  any,
  argmax,
  argmin,
  argsort,
  cumprod,
  cumsum,
  diff,
  max,
  mean,
  min,
  prod,
  sort,
  std,
} from "./reductions.js";
export { cross, dot, norm } from "./vectors.js";
