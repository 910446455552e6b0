import type { NDArray } from "../array/ndarray.js";
import { type Atoms, checkAtoms } from "../atoms/atoms.js";
import { UNITS_NAMES, type UnitsName } from "../atoms/units.js";
import { checkChoice, checkNumber, checkOptions } from "../base/checks.js";
import { describe, MdlabError, warnOnce, within } from "../base/errors.js";
import { rounded } from "../base/text.js";
import { Constants } from "../compile/constants.js";
import { upTo } from "../compile/graph.js";
import { BACKENDS, type Calculator, type CalculatorOptions } from "./calculator.js";
import { compiledCalculator, explainCompiled } from "./compiled.js";
import { denseArrays, denseCalculator } from "./dense.js";
import {
  type CutoffFunction,
  type EnergyFunction,
  type Piece,
  pieceOf,
  trace,
  type Traced,
} from "./formula.js";
import {
  BoundParameters,
  changeParameters,
  checkParameters,
  type Dependence,
  type Parameter,
  type Parameters,
  rankOf,
  speciesOf,
} from "./parameters.js";
import { Potential } from "./potential.js";
import { type System, systemOf } from "./system.js";

export interface PotentialDefinition<Name extends string = string> {
  name?: string;
  /** Numbers, or tables by species. */
  params?: Readonly<Record<Name, Parameter>>;
  /** A number, or a formula in the parameters. If those are tables, each pair of species has its own cutoff. */
  cutoff: number | string | CutoffFunction<Name>;
  /** The energy of each atom, N×1: MATLAB notation, or a function that builds the same from terms. */
  energy: string | EnergyFunction<Name>;
  citation?: string;
  /** The species that the parameters are meant for. Any other is then refused. */
  species?: readonly string[];
  /** The units that the parameters are in. Atoms in other units are then refused. */
  units?: UnitsName;
}

/** A potential from its energy. The forces and the stress are the exact derivatives of the formula. */
export function potential<Name extends string>(definition: PotentialDefinition<Name>): FormulaPotential {
  checkOptions("potential", definition, [
    "name",
    "params",
    "cutoff",
    "energy",
    "citation",
    "species",
    "units",
  ]);
  const given = definition as PotentialDefinition;
  return new FormulaPotential(given, new Formula(pieceOf("energy", given.energy), cutoffPiece(given.cutoff)));
}

export function cutoffPiece(cutoff: PotentialDefinition["cutoff"]): Piece | number {
  if (typeof cutoff === "string") return pieceOf("cutoff", cutoff);
  if (typeof cutoff === "function") return pieceOf("cutoff", (_: unknown, params: never) => cutoff(params));
  return cutoff === Infinity ? cutoff : checkNumber("potential: cutoff", cutoff, "a positive number");
}

/** What the potentials that `with` makes have in common: a graph for each way in which the parameters can vary. */
export class Formula {
  private readonly traces = new Map<string, Traced>();

  constructor(
    private readonly energy: Piece,
    private readonly cutoff: Piece | number,
  ) {}

  traced(dependence: ReadonlyMap<string, Dependence>): Traced {
    const key = JSON.stringify([...dependence]);
    const traced = this.traces.get(key) ?? trace(this.energy, this.cutoff, dependence);
    this.traces.set(key, traced);
    return traced;
  }
}

/** What `potential` gives. */
export class FormulaPotential extends Potential {
  readonly name: string;
  readonly params: Parameters;
  readonly citation: string | undefined;
  /** @internal */
  readonly definition: PotentialDefinition;
  private readonly formula: Formula;

  /** @internal */
  constructor(definition: PotentialDefinition, formula: Formula) {
    super();
    const { name = "potential", params = {}, citation, species, units } = definition;
    for (const [key, text] of Object.entries({ name, citation: citation ?? "" })) {
      if (typeof text !== "string")
        throw new MdlabError(`potential: ${key} must be text, but it is ${describe(text)}.`);
    }
    if (
      species !== undefined &&
      !(Array.isArray(species) && species.every((each) => typeof each === "string"))
    ) {
      throw new MdlabError(
        `potential: species must be a list such as ["Si"], but it is ${describe(species)}.`,
      );
    }
    if (units !== undefined) checkChoice("potential: units", units, UNITS_NAMES);
    this.name = name;
    this.params = within(name, () => checkParameters(params));
    this.citation = citation;
    this.definition = { ...definition, params: this.params, species: species?.slice() };
    this.formula = formula;
    // Mistakes in the formula show now, and not at its first use.
    this.general();
  }

  with(params: Partial<Parameters>): FormulaPotential {
    const changed = within("with", () => changeParameters(this.params, params));
    return new FormulaPotential({ ...this.definition, params: changed }, this.formula);
  }

  /**
   * Every array that the formula names, and the geometry, as the dense back end computes them. Where j, k or l is
   * not a neighbour of i, they hold zero.
   */
  arrays(atoms: Atoms): Record<string, NDArray> {
    checkAtoms("arrays", atoms);
    return within(this.name, () => denseArrays(this.system(atoms)));
  }

  /** The loops that the formula is compiled to. With `atoms`, those for their species. */
  explain(atoms?: Atoms): string {
    const formula = atoms ? within(this.name, () => this.system(atoms)).formula : this.general();
    const loops =
      formula.energy.hops > 0
        ? `${NOT_LOCAL}, so it has no loops: it runs on the dense back end.`
        : explainCompiled(formula);
    return `% ${this.name.replace(/\s+/g, " ")}\n${loops}`;
  }

  calculator(atoms: Atoms, options: CalculatorOptions = {}): Calculator {
    checkAtoms("calculator", atoms);
    checkOptions("calculator", options, ["backend", "threads", "skin", "steps"]);
    const backend = checkChoice("backend", options.backend ?? "auto", BACKENDS);
    const threads = checkNumber("threads", options.threads ?? 1, "a whole number, 1 or more");
    if (options.skin !== undefined) checkNumber("skin", options.skin, "zero or a positive number");
    return within(this.name, () => {
      const system = this.system(atoms);
      const local = system.formula.energy.hops === 0;
      if (backend === "auto" && !local) {
        warnOnce(
          this.formula,
          `${this.name}: ${NOT_LOCAL}, so it runs on the dense back end, which suits small systems only.`,
        );
      }
      if (backend === "dense" || (backend === "auto" && !local)) return denseCalculator(system);
      if (!local)
        throw new MdlabError(`${NOT_LOCAL}, so the ${backend} back end cannot run it. Use "dense".`);
      return compiledCalculator(system, { ...options, backend, threads });
    });
  }

  /** @internal The formula with every table as general as its shape. */
  general(): Traced {
    const entries = Object.entries(this.params).map(
      ([name, value]) => [name, { rank: rankOf(value), axes: upTo(rankOf(value)) }] as const,
    );
    return this.formula.traced(new Map(entries));
  }

  /** @internal */
  system(atoms: Atoms): System {
    const { units = atoms.units, species: meant } = this.definition;
    if (units !== atoms.units)
      throw new MdlabError(
        `its parameters are in ${units} units, but the atoms are in ${atoms.units} units.`,
      );
    const named = meant ?? speciesOf(this.params);
    const present = [...new Set(atoms.species)].sort();
    const stranger = present.find((name) => named.length > 0 && !named.includes(name));
    if (stranger !== undefined) {
      const atom = atoms.species.indexOf(stranger);
      throw new MdlabError(
        `there are no parameters for the species ${describe(stranger)} (atom ${atom}), only for ${named.join(", ")}.`,
      );
    }
    // A formula without tables treats all species as one.
    const species = speciesOf(this.params).length > 0 && present.length > 0 ? present : [named[0] ?? ""];
    const bound = new BoundParameters(this.params, species);
    return systemOf(
      atoms,
      species,
      this.formula.traced(bound.dependence),
      new Constants(species.length, bound.value),
    );
  }

  override toString(): string {
    const { energy, cutoff } = this.definition;
    const value = (parameter: Parameter): string =>
      typeof parameter === "number"
        ? rounded(parameter, 10)
        : `{ ${Object.entries(parameter)
            .map(([key, x]) => `${key}: ${value(x)}`)
            .join(", ")} }`;
    return [
      this.citation ? `${this.name} (${this.citation})` : this.name,
      ...Object.entries(this.params).map(([name, parameter]) => `  ${name} = ${value(parameter)}`),
      `  cutoff = ${String(cutoff).trim()}`,
      ...String(energy)
        .trim()
        .split("\n")
        .map((line) => `  ${line.trim()}`),
    ].join("\n");
  }
}

const NOT_LOCAL = "the formula moves axis 1 and is not local to one atom";
