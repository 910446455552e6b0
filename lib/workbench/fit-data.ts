/** Structures with known energies, forces and stresses, and a potential's values for the same. */
import { Matrix, pseudoInverse } from "ml-matrix";
import { NDArray } from "../array/ndarray.js";
import { type Atoms, byRows, checkAtoms } from "../atoms/atoms.js";
import { MdlabError, within } from "../base/errors.js";
import type { Path } from "../base/files.js";
import { readFrames } from "../io/structures.js";
import type { Potential } from "../potential/potential.js";

/** An extended XYZ file, or atoms with `info.energy`, `arrays.forces` and `info.stress`. Any of the three may be absent. */
export type FitData = Path | Iterable<Atoms>;

export const KINDS = ["energy", "forces", "stress"] as const;
export type Kind = (typeof KINDS)[number];

/** Energies per atom; components of forces; the six components of each stress. */
export type Values = Record<Kind, Float64Array>;

/** The places of Voigt's components among nine. */
const VOIGT = [0, 4, 8, 5, 2, 1];

function known({ info, arrays, count, volume }: Atoms): Partial<Record<Kind, ArrayLike<number>>> {
  const named = (record: Record<string, unknown>, pattern: RegExp): unknown =>
    Object.entries(record).find(([key]) => pattern.test(key))?.[1];
  const [energy, forces, stress, virial] = [
    named(info, /^energy$/i),
    named(arrays, /^forces?$/i),
    named(info, /^stress$/i),
    named(info, /^virial$/i),
  ];
  if (energy !== undefined && !Number.isFinite(energy)) throw new MdlabError("its energy is not a number.");
  if (forces !== undefined && !(forces instanceof NDArray && forces.shape[1] === 3))
    throw new MdlabError("its forces are not N×3.");
  const tensor = stress ?? (virial instanceof NDArray && volume ? virial.div(-volume) : virial);
  if (tensor !== undefined && !(tensor instanceof NDArray && [6, 9].includes(tensor.numel)))
    throw new MdlabError("its stress has neither 6 nor 9 numbers.");
  const found = {
    energy: energy === undefined ? undefined : [(energy as number) / count],
    forces: forces && byRows(forces),
    stress:
      tensor && volume
        ? tensor.numel === 6
          ? Array.from(tensor)
          : VOIGT.map((n) => tensor.get(n))
        : undefined,
  };
  const bad = KINDS.find((kind) => !Array.from(found[kind] ?? []).every(Number.isFinite));
  if (bad) throw new MdlabError(`its ${bad} is not finite.`);
  if (KINDS.every((kind) => !found[kind])) throw new MdlabError("it has no energy, forces or stress.");
  return found;
}

export class Dataset {
  readonly frames: Atoms[];
  readonly targets: Values;
  private readonly given: ReturnType<typeof known>[];
  /** For each energy, the fraction of each element. */
  private readonly shares: Map<string, number>[];

  constructor(
    private readonly name: string,
    data: FitData,
  ) {
    if (typeof data !== "string" && !(data instanceof URL) && !data?.[Symbol.iterator])
      throw new MdlabError(`${name}: expected a file or a list of atoms.`);
    this.frames = [...(typeof data === "string" || data instanceof URL ? readFrames(data) : data)];
    if (this.frames.length === 0) throw new MdlabError(`${name}: there are no structures.`);
    for (const atoms of this.frames) checkAtoms(name, atoms);
    this.given = this.frames.map((atoms, n) => within(`${name}, frame ${n}`, () => known(atoms)));
    const joined = (kind: Kind): Float64Array =>
      Float64Array.from(this.given.flatMap((each) => Array.from(each[kind] ?? [])));
    this.targets = { energy: joined("energy"), forces: joined("forces"), stress: joined("stress") };
    this.shares = this.frames
      .filter((_, n) => this.given[n].energy)
      .map(({ species }) =>
        species.reduce(
          (shares, each) => shares.set(each, (shares.get(each) ?? 0) + 1 / species.length),
          new Map<string, number>(),
        ),
      );
  }

  predict(potential: Potential): Values {
    const values = {
      energy: this.targets.energy.slice(),
      forces: this.targets.forces.slice(),
      stress: this.targets.stress.slice(),
    };
    let [e, f, s] = [0, 0, 0];
    this.frames.forEach((atoms, n) =>
      within(`${this.name}, frame ${n}`, () => {
        const [found, { energy, forces, stress }] = [potential.evaluate(atoms), this.given[n]];
        if (energy) values.energy[e++] = found.energy / atoms.count;
        if (forces) values.forces.set(byRows(found.forces), (f += forces.length) - forces.length);
        if (stress && !found.stress) throw new MdlabError("the potential gives no stress.");
        if (stress) for (const place of VOIGT) values.stress[s++] = found.stress?.get(place) as number;
      }),
    );
    return values;
  }

  /** The energy of each element that best makes up the difference from the targets. */
  offsets({ energy }: Values): Record<string, number> {
    const elements = [...new Set(this.shares.flatMap((shares) => [...shares.keys()]))];
    if (elements.length === 0) return {};
    const shares = new Matrix(this.shares.map((each) => elements.map((element) => each.get(element) ?? 0)));
    const best = pseudoInverse(shares, 1e-12).mmul(
      Matrix.columnVector(this.targets.energy.map((target, n) => target - energy[n])),
    );
    return Object.fromEntries(elements.map((element, n) => [element, best.get(n, 0)]));
  }

  shifted(values: Values, offsets: Record<string, number>): Values {
    const shift = (n: number): number =>
      [...this.shares[n]].reduce(
        (sum, [element, share]) => sum + share * (Object.hasOwn(offsets, element) ? offsets[element] : 0),
        0,
      );
    return { ...values, energy: values.energy.map((value, n) => value + shift(n)) };
  }

  /** The root of the mean square error of each kind that there is. */
  errors(values: Values): Partial<Record<Kind, number>> {
    const rms = (kind: Kind): number =>
      Math.sqrt(
        values[kind].reduce((sum, value, n) => sum + (value - this.targets[kind][n]) ** 2, 0) /
          values[kind].length,
      );
    return Object.fromEntries(
      KINDS.filter((kind) => values[kind].length > 0).map((kind) => [kind, rms(kind)]),
    );
  }
}
