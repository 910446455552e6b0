import { type FormulaPotential, potential } from "../potential/formula-potential.js";
import { STILLINGER_WEBER_SETS, stillingerWeber } from "./stillinger-weber.js";

const KCAL_PER_MOLE = 4184 / 96485.33212;

/** The mW model: a water molecule as one Stillinger–Weber site, in metal units. Give its atoms a mass of 18.015. */
export function monatomicWater(): FormulaPotential {
  const params = {
    ...STILLINGER_WEBER_SETS.Si.params,
    epsilon: 6.189 * KCAL_PER_MOLE,
    sigma: 2.3925,
    lambda: 23.15,
  };
  const citation = "V. Molinero and E. B. Moore, J. Phys. Chem. B 113, 4008 (2009)";
  return potential({
    ...stillingerWeber(params).definition,
    name: "Monatomic water",
    citation,
    units: "metal",
  });
}
