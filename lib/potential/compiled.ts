/** The compiled back ends: generated SIMD loops over neighbour lists, in time and memory that grow as N. */
import { MdlabError } from "../base/errors.js";
import { explain } from "../compile/explain.js";
import { geometryOf } from "../compile/geometry.js";
import { type Node, upTo } from "../compile/graph.js";
import type { Program } from "../compile/ir.js";
import { buildKernel, type Kernel } from "../compile/kernel.js";
import { WASM_WIDTH } from "../compile/print-wasm.js";
import { unmask } from "../compile/rules.js";
import { type Schedule, schedule } from "../compile/schedule.js";
import { supportProgram } from "../compile/support.js";
import { VIRIAL_FIELDS } from "../compile/task.js";
import { Term } from "../compile/term.js";
import { type Calculator, type CalculatorOptions, checkCall, type Forces } from "./calculator.js";
import { diagnose, samePlace } from "./diagnose.js";
import type { Traced } from "./formula.js";
import { NeighbourLists } from "./neighbour-lists.js";
import type { System } from "./system.js";
import { Tasks } from "./tasks.js";
import { wasmRoutines } from "./wasm.js";
import { Workspace } from "./workspace.js";

const scheduleOf = (formula: Traced): Schedule =>
  schedule({ energy: formula.energy.ref, gradient: formula.gradient });

export function explainCompiled(formula: Traced): string {
  const names = new Map<Node, string>();
  for (const [name, term] of [
    ...Object.entries(geometryOf(formula.energy.ref.node.graph)),
    ...formula.named,
  ]) {
    if (term instanceof Term && !names.has(unmask(term.ref)[1].node)) names.set(term.ref.node, name);
  }
  return explain(scheduleOf(formula), names);
}

const kernels = new WeakMap<Traced, Map<string, Kernel>>();
const supports = new Map<number, Program>();

function kernelFor({ formula, cutoffsSquared }: System, width: number): Kernel {
  const byPair = cutoffsSquared.some((value) => value !== cutoffsSquared[0]);
  const key = `${width} ${byPair}`;
  const cache = kernels.get(formula) ?? new Map<string, Kernel>();
  const kernel = cache.get(key) ?? buildKernel(scheduleOf(formula), width, byPair);
  kernels.set(formula, cache.set(key, kernel));
  return kernel;
}

export function compiledCalculator(system: System, options: CalculatorOptions): Calculator {
  const width = WASM_WIDTH;
  if (!supports.has(width)) supports.set(width, supportProgram(width));
  const kernel = kernelFor(system, width);
  const workspace = Workspace.acquire(false);
  const tasks = new Tasks(workspace, options.threads ?? 1);
  const routines = {
    ...wasmRoutines(supports.get(width) as Program, workspace),
    ...wasmRoutines(kernel.program, workspace),
  };
  const run = (name: string): void => tasks.addresses.forEach((task) => routines[name](task));
  return new Engine(system, kernel, workspace, tasks, run, options.skin ?? 0.15 * system.cutoff);
}

class Engine implements Calculator {
  readonly backend = "wasm";
  private readonly lists: NeighbourLists;
  private readonly at: Record<"positions" | "forces" | "energies", number>;
  private readonly virial = new Float64Array(9);
  private closed = false;

  constructor(
    private readonly system: System,
    private readonly kernel: Kernel,
    private readonly workspace: Workspace,
    private readonly tasks: Tasks,
    private readonly run: (routine: string) => void,
    skin: number,
  ) {
    const { atoms, types, cutoff, cutoffsSquared, constants } = system;
    const values = kernel.layout.fill(constants, cutoffsSquared);
    const address = workspace.allocate(values.byteLength);
    workspace.realsAt(address, values.length).set(values);
    const [positions, forces, energies] = [24, 24, 8].map((bytes) => workspace.allocate(bytes * atoms.count));
    this.at = { positions, forces, energies };
    tasks.setInts({ ...this.at, constants: address, speciesCount: constants.speciesCount });
    tasks.setReal(
      "cutoffSquared",
      cutoffsSquared.reduce((a, b) => Math.max(a, b)),
    );
    this.lists = new NeighbourLists(workspace, tasks, run, {
      types,
      pbc: atoms.pbc,
      cutoff,
      skin,
      half: kernel.half,
    });
  }

  compute(positions: Float64Array, cell?: Float64Array): Forces {
    const { system, workspace, tasks, virial, at } = this;
    const { count } = system.atoms;
    if (this.closed) throw new MdlabError("this calculator is closed.");
    checkCall(system.atoms, positions, cell);
    workspace.realsAt(at.positions, 3 * count).set(positions);
    if (this.lists.update(positions, cell)) this.layOutScratch();
    this.run("forces");
    this.run("collect");

    VIRIAL_PLACES.forEach((field, n) => (virial[n] = tasks.sum(field)));
    const energy = tasks.sum("energy");
    const result = {
      energy,
      forces: workspace.realsAt(at.forces, 3 * count),
      energies: workspace.realsAt(at.energies, count),
      virial,
    };
    const apart = tasks.fold("closestSquared", Math.min) >= samePlace(system) ** 2;
    if (apart && Number.isFinite(energy + tasks.sum("forceSquared"))) return result;
    throw diagnose(system, positions, cell, result);
  }

  private layOutScratch(): void {
    const { workspace, tasks, kernel } = this;
    const { nearBytes, ...sizes } = kernel.scratchBytes(this.lists.longest);
    for (const task of upTo(tasks.count)) {
      const [near, singles, pairs] = [sizes.near, sizes.singles, sizes.pairs].map((bytes) =>
        workspace.allocate(bytes),
      );
      tasks.setInts({ near, nearBytes, singles, pairs }, task);
    }
  }

  close(): void {
    if (!this.closed) this.workspace.release();
    this.closed = true;
  }
}

/** The field for each element of the 3×3 virial. */
const VIRIAL_PLACES = [0, 3, 4, 3, 1, 5, 4, 5, 2].map((n) => VIRIAL_FIELDS[n]);
