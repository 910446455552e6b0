import type { NDArray } from "../array/ndarray.js";
import { type Atoms, byRows, checkAtoms, fromColumn, fromRows } from "../atoms/atoms.js";
import { checkOptions } from "../base/checks.js";
import { describe, MdlabError, suggest, within } from "../base/errors.js";
import { INSPECT } from "../base/text.js";
import {
  type Calculator,
  type CalculatorOptions,
  type EvaluateOptions,
  type Forces,
  using,
} from "./calculator.js";
import type { Parameters } from "./parameters.js";

export interface Evaluation {
  readonly energy: number;
  /** N×1. */
  readonly energies: NDArray;
  /** N×3. */
  readonly forces: NDArray;
  /** 3×3, in energy per volume, positive under tension. It is absent where there is no volume. */
  readonly stress?: NDArray;
}

/** Anything that gives atoms an energy and forces. */
export abstract class Potential {
  abstract readonly name: string;
  abstract readonly params: Parameters;

  /** Prepares to compute forces many times, for these atoms at other positions. Close the result after use. */
  abstract calculator(atoms: Atoms, options?: CalculatorOptions): Calculator;

  /** The same potential with other values for some parameters. */
  abstract with(params: Partial<Parameters>): Potential;

  /** How the forces are computed, as text. */
  abstract explain(): string;

  evaluate(atoms: Atoms, options: EvaluateOptions = {}): Evaluation {
    checkAtoms("evaluate", atoms);
    checkOptions("evaluate", options, ["backend", "threads"]);
    return using(this.calculator(atoms, { ...options, skin: 0, steps: 1 }), (calculator) => {
      const result = within(this.name, () =>
        calculator.compute(byRows(atoms.positions), atoms.cell && byRows(atoms.cell)),
      );
      return evaluationOf(result, atoms.volume);
    });
  }

  /** The sum of this potential and others. Each keeps its own cutoff. */
  add(...others: Potential[]): PotentialSum {
    for (const other of others) checkPotentialArgument("add", other);
    return new PotentialSum(
      [this, ...others].flatMap((each) => (each instanceof PotentialSum ? each.terms : [each])),
    );
  }

  toString(): string {
    return this.name;
  }

  /** @internal */
  [INSPECT](): string {
    return this.toString();
  }
}

/** Not instanceof: a potential in a module of the user's may belong to another copy of mdlab. */
export function isPotential(value: unknown): value is Potential {
  return typeof (value as Partial<Potential> | undefined)?.calculator === "function";
}

export function checkPotentialArgument(place: string, value: unknown): void {
  if (isPotential(value)) return;
  const hint = typeof value === "function" ? " Call it first, as in tersoff()." : "";
  throw new MdlabError(`${place}: expected a potential, but got ${describe(value)}.${hint}`);
}

/** Gives an object a property that throws, so that what is not known cannot pass for a number. */
export function withMissing<T extends object>(known: T, name: string, message: string): T {
  return Object.defineProperty(known, name, {
    get(): never {
      throw new MdlabError(message);
    },
  });
}

function evaluationOf(found: Forces, volume: number | undefined): Evaluation {
  const { energies, forces, virial } = found;
  const result = {
    energy: 0,
    ...(energies && { energies: fromColumn(energies.slice()) }),
    forces: fromRows(forces.slice()),
    ...(virial && volume && { stress: fromRows(virial.map((value) => value / volume)) }),
  };
  Object.defineProperty(
    result,
    "energy",
    Object.getOwnPropertyDescriptor(found, "energy") as PropertyDescriptor,
  );
  return (
    energies
      ? result
      : withMissing(result, "energies", "this potential does not give the energy of each atom.")
  ) as Evaluation;
}

/** What `add` gives. */
export class PotentialSum extends Potential {
  readonly name: string;
  /** The parameters whose names belong to one term only. */
  readonly params: Parameters;

  /** @internal */
  constructor(readonly terms: readonly Potential[]) {
    super();
    this.name = terms.map((term) => term.name).join(" + ");
    const all = terms.flatMap((term) => Object.entries(term.params));
    this.params = Object.freeze(Object.fromEntries(all.filter(([name]) => this.owners(name).length === 1)));
  }

  private owners(name: string): Potential[] {
    return this.terms.filter((term) => Object.hasOwn(term.params, name));
  }

  with(params: Partial<Parameters>): PotentialSum {
    for (const name of Object.keys(params)) {
      const count = this.owners(name).length;
      if (count === 0)
        throw new MdlabError(
          `with: there is no parameter \`${name}\`.${suggest(name, Object.keys(this.params))}`,
        );
      if (count > 1) {
        throw new MdlabError(
          `with: ${count} terms have a parameter \`${name}\`. Change the one you mean, in \`terms\`, and add them again.`,
        );
      }
    }
    const changed = (term: Potential): Potential =>
      term.with(
        Object.fromEntries(Object.entries(params).filter(([name]) => Object.hasOwn(term.params, name))),
      );
    return new PotentialSum(this.terms.map(changed));
  }

  explain(): string {
    return this.terms.map((term) => term.explain()).join("\n\n");
  }

  calculator(atoms: Atoms, options: CalculatorOptions = {}): Calculator {
    const parts: Calculator[] = [];
    const close = (): void => parts.forEach((part) => part.close());
    try {
      for (const term of this.terms) parts.push(term.calculator(atoms, options));
    } catch (error) {
      close();
      throw error;
    }
    const [forces, energies, virial] = [3 * atoms.count, atoms.count, 9].map(
      (length) => new Float64Array(length),
    );
    return {
      backend: [...new Set(parts.map((part) => part.backend))].join(" + "),
      close,
      save: () => parts.flatMap((part) => part.save?.() ?? []),
      restore: (saved) => parts.forEach((part) => part.restore?.(saved)),
      compute(positions, cell) {
        const results = parts.map((part) => part.compute(positions, cell));
        return {
          energy: results.reduce((sum, result) => sum + result.energy, 0),
          forces: total(
            forces,
            results.map((result) => result.forces),
          ) as Float64Array,
          energies: total(
            energies,
            results.map((result) => result.energies),
          ),
          virial: total(
            virial,
            results.map((result) => result.virial),
          ),
        };
      },
    };
  }
}

/** Sets `into` to the sum of the parts. There is no sum if one is missing. */
function total(into: Float64Array, parts: readonly (Float64Array | undefined)[]): Float64Array | undefined {
  into.fill(0);
  for (const part of parts) {
    if (!part) return undefined;
    for (let n = 0; n < into.length; n++) into[n] += part[n];
  }
  return into;
}
