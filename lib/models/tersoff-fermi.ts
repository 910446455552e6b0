import { type FormulaPotential, potential } from "../potential/formula-potential.js";
import { chooseSet } from "./sets.js";
import { TERSOFF_SETS } from "./tersoff.js";

/** The cutoff falls from 1 to 0 between about R1 and R2. */
export type TersoffFermiParameters = Record<
  "A" | "B" | "lambda1" | "lambda2" | "lambda3" | "beta" | "n" | "c" | "d" | "h" | "R1" | "R2",
  number
>;

const energy = `
  mu   = (R1 + R2) / 2;
  nu   = pi/20 * (R2 - R1);
  fc   = 1 ./ (1 + exp((r - mu) / nu));                              % N×N
  g    = 1 + c^2/d^2 - c^2 ./ (d^2 + (h - cosTheta).^2);             % N×N×N
  w    = exp((lambda3 * (r - permute(r, [1 3 2]))).^3);
  zeta = sum(distinct .* permute(fc, [1 3 2]) .* g .* w, 3);         % N×N
  b    = (1 + (beta * zeta).^n) .^ (-1/(2*n));
  E    = sum(fc .* (A*exp(-lambda1*r) - B*b .* exp(-lambda2*r)), 2) / 2;
`;

/** The Fermi function never reaches zero. At mu + 40 nu it is 4e-18, which is lost in rounding. */
const cutoff = "(R1 + R2) / 2 + 2*pi * (R2 - R1)";

const { A, B, lambda1, lambda2, beta, n, c, d, h } = TERSOFF_SETS.C.params;

export const FERMI_SETS = {
  C: {
    citation: `${TERSOFF_SETS.C.citation}, with the cutoff of S. Lubbad and L. Kocbach`,
    params: {
      A,
      B,
      lambda1,
      lambda2,
      lambda3: 0,
      beta,
      n,
      c,
      d,
      h,
      R1: 1.7,
      R2: 2,
    } as TersoffFermiParameters,
  },
};

/** Tersoff's potential with a Fermi function as its cutoff, which is smooth to every order. */
export function tersoffFermi(set: keyof typeof FERMI_SETS | TersoffFermiParameters = "C"): FormulaPotential {
  return potential({
    name: "Tersoff with a Fermi cutoff",
    cutoff,
    energy,
    ...chooseSet("tersoffFermi", set, FERMI_SETS),
  });
}
