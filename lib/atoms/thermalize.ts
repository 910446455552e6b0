/** Velocities at a temperature, and the count of degrees of freedom that defines one. */
import { overlap } from "../array/algebra.js";
import { checkNumber, checkOptions } from "../base/checks.js";
import { MdlabError } from "../base/errors.js";
import { seededRandom } from "../base/random.js";
import { type Atoms, byRows, checkAtoms, fromRows } from "./atoms.js";
import { cross } from "./cell.js";
import { UNITS } from "./units.js";

export interface ThermalizeOptions {
  temperature: number;
  /** The same seed gives the same velocities. 0 by default. */
  seed?: number;
  /** With 2, the atoms move in x and y alone. */
  dimensions?: 2 | 3;
}

/**
 * A copy with Maxwell–Boltzmann velocities, scaled to exactly the temperature. There is no net momentum and, for a
 * cluster, no net spin.
 */
export function thermalize(atoms: Atoms, options: ThermalizeOptions): Atoms {
  checkAtoms("thermalize", atoms);
  checkOptions("thermalize", options, ["temperature", "seed", "dimensions"]);
  const temperature = checkNumber(
    "thermalize: temperature",
    options.temperature,
    "zero or a positive number",
  );
  const random = seededRandom(options.seed ?? 0);
  const dimensions = checkDimensions("thermalize", options.dimensions);
  if (temperature === 0) return atoms.with({ velocities: undefined });
  if (atoms.count < 2) throw new MdlabError("thermalize: it takes two atoms to move without a net momentum.");

  // In √m × velocity the distribution is the same in every direction, and a rigid motion is one direction.
  const weighted = Float64Array.from({ length: 3 * atoms.count }, (_, n) =>
    n % 3 < dimensions ? random.normal() : 0,
  );
  const rigid = rigidMotions(atoms, dimensions);
  for (const motion of rigid) removeAlong(weighted, motion);

  const { boltzmann, kineticToEnergy } = UNITS[atoms.units];
  const wanted = ((dimensions * atoms.count - rigid.length) * boltzmann * temperature) / kineticToEnergy;
  const velocities = fromRows(weighted)
    .mul(Math.sqrt(wanted / overlap(weighted, weighted)))
    .div(atoms.masses.sqrt());
  return atoms.with({ velocities });
}

/** 3N, less 3 for translation and, in a cluster, 3 for rotation (2 if it is straight). A lone atom keeps its 3. */
export function degreesOfFreedom(atoms: Atoms, dimensions = 3): number {
  if (atoms.count < 2) return dimensions;
  return (
    dimensions * atoms.count -
    (atoms.pbc.includes(true) ? dimensions : rigidMotions(atoms, dimensions).length)
  );
}

export function checkDimensions(place: string, dimensions: unknown = 3): number {
  if (dimensions === 2 || dimensions === 3) return dimensions;
  throw new MdlabError(`${place}: dimensions must be 2 or 3.`);
}

/** An orthonormal basis, in √m × velocity, of the translations and, for a cluster, the rotations. */
function rigidMotions(atoms: Atoms, dimensions: number): Float64Array[] {
  const roots = atoms.masses.sqrt().toFloat64Array();
  const axes = [
    [1, 0, 0],
    [0, 1, 0],
    [0, 0, 1],
  ];
  const field = (velocity: (atom: number) => readonly number[]): Float64Array => {
    const motion = new Float64Array(3 * atoms.count);
    roots.forEach((root, atom) => velocity(atom).forEach((v, axis) => (motion[3 * atom + axis] = root * v)));
    return motion;
  };
  const candidates = [axes.slice(0, dimensions).map((axis) => field(() => axis))];
  if (!atoms.pbc.includes(true)) {
    const x = byRows(atoms.positions.sub(atoms.positions.sum(0).div(atoms.count)));
    candidates.push(
      axes
        .slice(dimensions === 2 ? 2 : 0)
        .map((axis) => field((atom) => cross(axis, [x[3 * atom], x[3 * atom + 1], x[3 * atom + 2]]))),
    );
  }

  const basis: Float64Array[] = [];
  for (const group of candidates) {
    const size = Math.max(...group.map((motion) => overlap(motion, motion)));
    for (const motion of group) {
      for (const earlier of basis) removeAlong(motion, earlier);
      const left = overlap(motion, motion);
      if (left > 1e-14 * size) basis.push(motion.map((x) => x / Math.sqrt(left)));
    }
  }
  return basis;
}

function removeAlong(values: Float64Array, unit: Float64Array): void {
  const amount = overlap(values, unit);
  for (let n = 0; n < values.length; n++) values[n] -= amount * unit[n];
}
