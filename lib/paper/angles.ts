/** Section 5.2 and appendix B of Lubbad and Kocbach: cubes, the cosine of a bond angle, and its gradients. */
import { type ArrayInput, NDArray } from "../array/ndarray.js";
import { formatShape } from "../array/views.js";
import { MdlabError } from "../base/errors.js";
import { type Arrays, listing } from "./listing.js";
import { DISTANCES } from "./pairs.js";

export const COSINE = `
  ik       = @(A) permute(A, [1 3 2 4]);                 % what A is for i and j, for i and k (figure 1)
  triplets = others & ik(others) & permute(others, [3 1 2]);
  cosTheta = sum(e .* ik(e), 4);                         % N×N×N (eq. 21)
`;

export const COSINE_GRADIENTS = `
  gradK = (e - ik(e) .* cosTheta) ./ ik(r);              % N×N×N×D (eq. 44)
  gradJ = (ik(e) - e .* cosTheta) ./ r;                  % eq. 45
  gradI = -(gradJ + gradK);                              % eq. 47
`;

/** Adds up arrays of the forces that each triplet puts on its first, second and third atom (section 5.4). */
export const GATHER = `
  onAtoms = @(F) reshape(sum(sum(F, 3), 2), size(X));
  gather  = @(F1, F2, F3) onAtoms(F1) + onAtoms(permute(F2, [2 1 3 4])) + onAtoms(permute(F3, [3 2 1 4]));
`;

/** The two cubes of figure 1: `ij` has the matrix on every page, and `ik` is that permuted. Neither is a copy. */
export function cubes(matrix: ArrayInput): { ij: NDArray; ik: NDArray } {
  const array = NDArray.from(matrix);
  const [count] = array.shape;
  if (array.shape.length > 2 || array.shape[1] !== count)
    throw new MdlabError(`cubes: expected N×N, but got ${formatShape(array.shape)}.`);
  const ij = array.repmat([1, 1, count]);
  return { ij, ik: ij.permute([0, 2, 1]) };
}

type AngleName = "cosTheta" | "triplets" | "gradI" | "gradJ" | "gradK";
const ANGLES = listing(
  "angles",
  ["cosTheta", "triplets", "gradI", "gradJ", "gradK"],
  DISTANCES,
  COSINE,
  COSINE_GRADIENTS,
);

/**
 * `cosTheta` of the angle j–i–k, N×N×N, and its gradients with respect to the positions of i, j and k, N×N×N×D.
 * They have a meaning where `triplets` is true: where the three atoms differ.
 */
export function angles(positions: ArrayInput): Arrays<AngleName> {
  return ANGLES(positions);
}
