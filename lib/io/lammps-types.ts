/** From LAMMPS's type numbers to species, and back. */
import { ATOMIC_MASSES } from "../atoms/elements.js";
import type { Atoms } from "../atoms/atoms.js";
import { givenSpecies, type ReaderOptions } from "./frames.js";
import type { Lines } from "./lines.js";

/** Wide enough for 28.06 to be silicon, and too narrow for a mass of 1 to be hydrogen. */
const MASS_TOLERANCE = 1.2e-3;

/** The option comes first, then a name in the file, and then a mass that fits one element only. In reduced units a number will do. */
export function speciesOfType(
  lines: Lines,
  options: ReaderOptions,
  type: number,
  name?: string,
  mass?: number,
): string {
  const fitting = [...ATOMIC_MASSES]
    .filter(([, each]) => Math.abs((mass ?? 0) / each - 1) < MASS_TOLERANCE)
    .map(([symbol]) => symbol);
  const guess = options.units === "reduced" ? `T${type}` : fitting.length === 1 ? fitting[0] : undefined;
  const found = options.species === undefined ? (name ?? guess) : givenSpecies(options, type);
  if (found !== undefined) return found;
  const why =
    options.species !== undefined
      ? "the option species leaves it out"
      : mass === undefined
        ? "the file has only its number"
        : `its mass, ${mass}, fits ${fitting.join(" and ") || "no element"}`;
  throw lines.error(
    `the species of type ${type} is not known: ${why}. Give the species in the order of their types, as in { species: ["Si", "O"] } or --species Si,O.`,
    0,
  );
}

/** A type for each species and mass, numbered from 1 in the order in which they appear. */
export function typesOf(atoms: Atoms, masses?: Float64Array): { types: number[]; firsts: number[] } {
  const [known, firsts] = [new Map<string, number>(), [] as number[]];
  const types = atoms.species.map((name, atom) => {
    const key = `${name} ${masses?.[atom]}`;
    return known.get(key) ?? (known.set(key, firsts.push(atom)).get(key) as number);
  });
  return { types, firsts };
}

/** The rows in the order of their ids. */
export function orderOf(lines: Lines, ids: Float64Array): number[] {
  const order = Array.from(ids.keys()).sort((a, b) => ids[a] - ids[b]);
  const twice = order.find((row, n) => n > 0 && ids[row] === ids[order[n - 1]]);
  if (twice !== undefined) throw lines.error(`two atoms have the id ${ids[twice]}.`);
  return order;
}
