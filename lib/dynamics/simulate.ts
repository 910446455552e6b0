import { type Atoms, checkAtoms } from "../atoms/atoms.js";
import { degreesOfFreedom } from "../atoms/thermalize.js";
import { checkNumber, checkOptions } from "../base/checks.js";
import { lacksPlace, MdlabError, within } from "../base/errors.js";
import type { EvaluateOptions } from "../potential/calculator.js";
import { checkPotentialArgument, type Potential } from "../potential/potential.js";
import { progressBar } from "./progress.js";
import { frameInterval, frameOf, Samples } from "./record.js";
import { Run, SERIES_NAMES } from "./run.js";
import { Stability } from "./stability.js";
import { State } from "./state.js";
import { velocityVerlet } from "./verlet.js";

export interface SimulateOptions extends EvaluateOptions {
  steps: number;
  /** The time step: in ps, unless the atoms have other units. */
  dt: number;
  /** The series have the start, every so many steps, and the end. 1 by default. */
  sampleEvery?: number;
  /** The steps between the frames that the run keeps. By default it keeps up to 100, and fewer of a large system. */
  frameEvery?: number;
  /** How far beyond the cutoff the neighbour lists reach. It changes the speed, and no result beyond rounding. */
  skin?: number;
  /** Show a progress bar. By default, only on a terminal. */
  progress?: boolean;
}

const ADVICE = "Try a shorter dt, or minimize first.";

/** A run that you step yourself. Close it after use. */
export class Simulation {
  readonly state: State;
  private readonly steps: number;
  private readonly sampleEvery: number;
  private readonly frameEvery: number;
  private readonly integrate: () => void;
  private readonly stability: Stability;
  private readonly samples = new Samples();
  private readonly frames: Atoms[] = [];
  private seconds = 0;

  constructor(atoms: Atoms, potential: Potential, options: SimulateOptions) {
    checkAtoms("simulate", atoms);
    checkPotentialArgument("simulate", potential);
    checkOptions("simulate", options, [
      "steps",
      "dt",
      "sampleEvery",
      "frameEvery",
      "backend",
      "threads",
      "skin",
      "progress",
    ]);
    const steps = (this.steps = checkNumber("simulate: steps", options.steps, "a whole number, 0 or more"));
    const dt = checkNumber("simulate: dt", options.dt, "a positive number");
    this.sampleEvery = checkNumber(
      "simulate: sampleEvery",
      options.sampleEvery ?? 1,
      "a whole number, 1 or more",
    );
    this.frameEvery = frameInterval(options.frameEvery, steps, atoms.count);
    const { backend, threads, skin } = options;
    const calculator = potential.calculator(atoms, { backend, threads, skin, steps });
    try {
      const state = (this.state = new State(atoms, calculator, dt));
      state.freedom = degreesOfFreedom(atoms);
      within(potential.name, () => state.updateForces());
      this.stability = new Stability(state);
      this.integrate = velocityVerlet(state);
      this.record();
    } catch (error) {
      calculator.close();
      throw error;
    }
  }

  get done(): boolean {
    return this.state.step >= this.steps;
  }

  advance(): void {
    const { state } = this;
    const start = performance.now();
    try {
      state.step++;
      this.integrate();
      this.stability.check();
    } catch (error) {
      throw lacksPlace(error) ? new MdlabError(`Step ${state.step}: ${error.message} ${ADVICE}`) : error;
    }
    this.record();
    this.seconds += (performance.now() - start) / 1000;
  }

  private record(): void {
    const { state } = this;
    if (state.step % this.sampleEvery === 0) this.samples.add(state);
    if (state.step % this.frameEvery === 0 && !this.done) this.frames.push(frameOf(state));
  }

  /** The run so far. `mostSamples` thins its series. */
  result(mostSamples = Infinity): Run {
    const { state, samples, seconds } = this;
    const every = Math.max(1, Math.ceil(samples.count / mostSamples));
    const shown = new Samples();
    shown.rows =
      every === 1
        ? samples.rows
        : samples.rows.filter((_, n) => Math.floor(n / SERIES_NAMES.length) % every === 0);
    if (shown.last !== state.step) shown.add(state);
    const atoms = state.atoms();
    const frames = [...this.frames.filter(({ info }) => info.step !== state.step), frameOf(state, atoms)];
    return new Run(atoms, shown.rows, {
      backend: state.calculator.backend,
      seconds,
      frames,
    });
  }

  close(): void {
    this.state.calculator.close();
  }
}

/** Molecular dynamics at constant energy, by velocity Verlet. */
export function simulate(atoms: Atoms, potential: Potential, options: SimulateOptions): Run {
  const simulation = new Simulation(atoms, potential, options);
  const bar = progressBar(options.steps, "steps", options.progress);
  try {
    while (!simulation.done) {
      simulation.advance();
      bar.update(simulation.state.step);
    }
    return simulation.result();
  } finally {
    bar.stop();
    simulation.close();
  }
}
