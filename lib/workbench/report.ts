/** Crystals and potentials side by side. */
import type { CrystalStructure } from "../atoms/crystal.js";
import { UNITS, withUnit } from "../atoms/units.js";
import { checkOptions } from "../base/checks.js";
import { MdlabError } from "../base/errors.js";
import { plot } from "../figure/curves.js";
import { type Figure, subplot } from "../figure/figure.js";
import { type Result, resultOf, table } from "../figure/result.js";
import { plotAngle, plotDimer } from "../plot/potential.js";
import type { Potential } from "../potential/potential.js";
import { TRAIT_KEYS, type TraitOptions, traitsOf } from "../potential/traits.js";
import { elasticConstants, labelsOf, modulusUnit, relaxCrystal, type RelaxedCrystal, scan } from "./bulk.js";
import { surfaceEnergy, vacancyEnergy } from "./defects.js";

/** What a measurement gives, or the reason why it cannot be made. */
function attempt<T>(notes: string[], name: string, measure: () => T): T | undefined {
  try {
    return measure();
  } catch (error) {
    if (!(error instanceof MdlabError)) throw error;
    notes.push(`${name}: ${error.message}`);
    return undefined;
  }
}

type Crystals = Partial<Record<CrystalStructure, RelaxedCrystal>>;

/** The energy against volume of competing structures. `crystals` has those with a minimum, the most stable first. */
export function compareCrystals(
  potential: Potential,
  options: TraitOptions & { structures?: readonly CrystalStructure[] } = {},
): Result & { readonly crystals: Crystals } {
  checkOptions("compareCrystals", options, [...TRAIT_KEYS, "structures"]);
  const { structures = ["diamond", "sc", "bcc", "fcc", "hcp"], ...traits } = options;
  const { units, label } = traitsOf("compareCrystals", potential, traits);
  const curves = structures.map((structure) => scan(structure, potential, traits));
  const notes: string[] = [];
  const found = structures
    .flatMap(
      (structure) =>
        attempt(notes, structure, () => [[structure, relaxCrystal(structure, potential, traits)] as const]) ??
        [],
    )
    .sort(([, a], [, b]) => b.cohesiveEnergy - a.cohesiveEnergy);
  const rows = found.map(([structure, { a, cohesiveEnergy }]) => [structure, a, cohesiveEnergy]);
  const text = [
    table([["Structure", label("a", "length"), label("Cohesive energy", "energy")], ...rows]),
    ...notes,
  ].join("\n");
  return resultOf({ crystals: Object.fromEntries(found) }, `${potential.name}: crystals`, text, () => {
    const [best] = (found[0]?.slice(1) as RelaxedCrystal[]) ?? [];
    const ceiling = best
      ? potential.evaluate(best.atoms).energy / best.atoms.count + 0.35 * Math.abs(best.cohesiveEnergy)
      : Infinity;
    const shown = curves.map((curve) => curve.filter(({ energy }) => energy < ceiling));
    const series = shown.flatMap((curve) => [
      curve.map(({ atoms }) => (atoms.volume as number) / atoms.count),
      curve.map(({ energy }) => energy),
    ]);
    return plot(...series, {
      legend: structures,
      title: potential.name,
      xlabel: labelsOf(units).volume,
      ylabel: labelsOf(units).energy,
    });
  });
}

type Values = Record<string, number | undefined>;

/** Several potentials on one page. `values` has one record for each. The structure is by default the first potential's most stable. */
export function report(
  potentials: Potential | readonly Potential[],
  options: TraitOptions & { structure?: CrystalStructure } = {},
): Result & { readonly values: Values[] } {
  checkOptions("report", options, [...TRAIT_KEYS, "structure"]);
  const [list, { structure: asked, ...traits }] = [[potentials].flat(), options];
  const { units } = traitsOf("report", list[0], traits);
  const comparisons = list.map((potential) => compareCrystals(potential, traits));
  const structure =
    asked ?? (Object.keys(comparisons[0].crystals)[0] as CrystalStructure | undefined) ?? "fcc";
  const notes: string[] = [];
  const values = list.map((potential): Values => {
    const measure = <T>(action: () => T): T | undefined => attempt(notes, potential.name, action);
    const { atoms, a, cohesiveEnergy } = measure(() => relaxCrystal(structure, potential, traits)) ?? {};
    if (!atoms) return {};
    const { bulkModulus, C11, C12, C44 } = measure(() => elasticConstants(atoms, potential)) ?? {};
    const [surface100, surface111] = [
      [1, 0, 0],
      [1, 1, 1],
    ].map((miller) => measure(() => surfaceEnergy(atoms, potential, { miller }))?.energy);
    return {
      a,
      cohesiveEnergy,
      bulkModulus,
      C11,
      C12,
      C44,
      vacancy: measure(() => vacancyEnergy(atoms, potential))?.energy,
      surface100,
      surface111,
    };
  });
  const [{ length, energy }, [, modulus]] = [UNITS[units].symbols, modulusUnit(units)];
  const rows = [
    ["a", "Lattice constant", length],
    ["cohesiveEnergy", "Cohesive energy", energy],
    ["bulkModulus", "Bulk modulus", modulus],
    ...["C11", "C12", "C44"].map((name) => [name, name, modulus]),
    ["vacancy", "Vacancy", energy],
    ...["100", "111"].map((plane) => [`surface${plane}`, `(${plane}) surface`, modulus && "J/m²"]),
  ].map(([key, name, unit]) => [withUnit(name, unit), ...values.map((each) => each[key] ?? "–")]);
  const overlaid = (draw: (potential: Potential) => Figure): Figure =>
    list
      .map((potential) => draw(potential).with({ legend: potential.name, title: "" }))
      .reduce((a, b) => a.add(b));
  const text = [table([["", ...list.map(({ name }) => name)], ...rows], 4), ...notes].join("\n");
  return resultOf({ values }, `The ${structure} structure`, text, () => {
    const figures = [
      overlaid((each) => plotDimer(each, traits)),
      overlaid((each) => plotAngle(each, traits)),
      ...comparisons.map((each) => each.plot()),
    ];
    return subplot(list.length + 2, 2, figures);
  });
}
