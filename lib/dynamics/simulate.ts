import { type Atoms, byRows, checkAtoms, fromRows } from "../atoms/atoms.js";
import { degreesOfFreedom } from "../atoms/thermalize.js";
import { UNITS } from "../atoms/units.js";
import { checkNumber, checkOptions } from "../base/checks.js";
import { lacksPlace, MdlabError, within } from "../base/errors.js";
import { rounded } from "../base/text.js";
import { type Calculator, type EvaluateOptions, type Forces, using } from "../potential/calculator.js";
import { checkPotentialArgument, type Potential } from "../potential/potential.js";
import { progressBar } from "./progress.js";
import { Run, type Sample } from "./run.js";

export interface SimulateOptions extends EvaluateOptions {
  steps: number;
  /** The time step: in ps, unless the atoms have other units. */
  dt: number;
  /** The series have the start, every so many steps, and the end. 1 by default. */
  sampleEvery?: number;
  /** How far beyond the cutoff the neighbour lists reach. It changes the speed, and no result beyond rounding. */
  skin?: number;
  /** Show a progress bar. By default, only on a terminal. */
  progress?: boolean;
}

const ADVICE = "Try a shorter dt, or minimize first.";

/** Molecular dynamics at constant energy, by velocity Verlet. */
export function simulate(atoms: Atoms, potential: Potential, options: SimulateOptions): Run {
  checkAtoms("simulate", atoms);
  checkPotentialArgument("simulate", potential);
  checkOptions("simulate", options, ["steps", "dt", "sampleEvery", "backend", "threads", "skin", "progress"]);
  const steps = checkNumber("simulate: steps", options.steps, "a whole number, 0 or more");
  const dt = checkNumber("simulate: dt", options.dt, "a positive number");
  const sampleEvery = checkNumber(
    "simulate: sampleEvery",
    options.sampleEvery ?? 1,
    "a whole number, 1 or more",
  );
  const { backend, threads, skin } = options;

  return using(potential.calculator(atoms, { backend, threads, skin, steps }), (calculator) => {
    const verlet = within(potential.name, () => new Verlet(atoms, calculator, dt));
    const samples = [verlet.sample(0)];
    const bar = progressBar(steps, "steps", options.progress);
    const start = performance.now();
    try {
      for (let step = 1; step <= steps; step++) {
        try {
          verlet.advance();
        } catch (error) {
          throw lacksPlace(error) ? new MdlabError(`Step ${step}: ${error.message} ${ADVICE}`) : error;
        }
        if (step % sampleEvery === 0 || step === steps) samples.push(verlet.sample(step));
        bar.update(step);
      }
    } finally {
      bar.stop();
    }
    const seconds = (performance.now() - start) / 1000;
    return new Run(verlet.atoms(), samples, { backend: calculator.backend, seconds });
  });
}

class Verlet {
  private readonly x: Float64Array;
  private readonly v: Float64Array;
  private readonly cell: Float64Array | undefined;
  /** In energy per velocity². */
  private readonly masses: Float64Array;
  private readonly freedom: number;
  private readonly volume: number | undefined;
  private now: Forces;
  private kinetic: number;
  /** The total energy at the start, and the lowest potential energy so far. */
  private readonly initial: number;
  private lowest: number;

  constructor(
    private readonly start: Atoms,
    private readonly calculator: Calculator,
    private readonly dt: number,
  ) {
    [this.x, this.v, this.cell] = [
      byRows(start.positions),
      byRows(start.velocities),
      start.cell && byRows(start.cell),
    ];
    this.masses = start.masses.mul(UNITS[start.units].kineticToEnergy).toFloat64Array();
    this.freedom = degreesOfFreedom(start);
    this.volume = start.volume;
    this.now = calculator.compute(this.x, this.cell);
    this.kinetic = kick(this.v, this.now.forces, this.masses, 0);
    this.initial = this.kinetic + this.now.energy;
    this.lowest = this.now.energy;
  }

  advance(): void {
    const { x, v, masses, dt } = this;
    kickAndDrift(x, v, this.now.forces, masses, dt);
    this.now = this.calculator.compute(x, this.cell);
    this.kinetic = kick(v, this.now.forces, masses, dt / 2);
    this.checkStable();
  }

  /** A blow-up need not reach infinity. It shows as an energy far beyond any the run had, and an atom that leaps. */
  private checkStable(): void {
    const total = this.kinetic + this.now.energy;
    const scale = this.initial - this.lowest + Math.abs(this.lowest);
    if (total - this.initial < 10 * scale) {
      if (Math.abs(total - this.initial) <= scale) this.lowest = Math.min(this.lowest, this.now.energy);
      return;
    }
    const speeds = this.masses.map((_, atom) => Math.hypot(...this.v.subarray(3 * atom, 3 * atom + 3)));
    const fastest = speeds.reduce((best, speed, atom) => (speed > speeds[best] ? atom : best), 0);
    if (speeds[fastest] * this.dt < 0.3) return;
    const { length, energy } = UNITS[this.start.units].symbols;
    throw new MdlabError(
      `the run has blown up: the total energy went from ${rounded(this.initial, 4)} to ${`${rounded(total, 4)} ${energy}`.trim()}, ` +
        `and atom ${fastest} moves ${`${rounded(speeds[fastest] * this.dt)} ${length}`.trim()} in one step.`,
    );
  }

  sample(step: number): Sample {
    const { kinetic, volume } = this;
    const { energy, virial } = this.now;
    const { boltzmann, stressToPressure } = UNITS[this.start.units];
    return {
      step,
      time: step * this.dt,
      potentialEnergy: energy,
      kineticEnergy: kinetic,
      totalEnergy: energy + kinetic,
      temperature: (2 * kinetic) / (this.freedom * boltzmann),
      pressure:
        volume &&
        virial &&
        (stressToPressure * (2 * kinetic - virial[0] - virial[4] - virial[8])) / (3 * volume),
    };
  }

  atoms(): Atoms {
    return this.start.with({ positions: fromRows(this.x), velocities: fromRows(this.v) });
  }
}

/** Accelerates for a time, and gives the kinetic energy. */
function kick(v: Float64Array, forces: Float64Array, masses: Float64Array, time: number): number {
  let twice = 0;
  for (let atom = 0, n = 0; atom < masses.length; atom++, n += 3) {
    const factor = time / masses[atom];
    const vx = (v[n] += factor * forces[n]);
    const vy = (v[n + 1] += factor * forces[n + 1]);
    const vz = (v[n + 2] += factor * forces[n + 2]);
    twice += masses[atom] * (vx * vx + vy * vy + vz * vz);
  }
  return twice / 2;
}

function kickAndDrift(
  x: Float64Array,
  v: Float64Array,
  forces: Float64Array,
  masses: Float64Array,
  dt: number,
): void {
  for (let atom = 0, n = 0; atom < masses.length; atom++, n += 3) {
    const factor = dt / 2 / masses[atom];
    x[n] += dt * (v[n] += factor * forces[n]);
    x[n + 1] += dt * (v[n + 1] += factor * forces[n + 1]);
    x[n + 2] += dt * (v[n + 2] += factor * forces[n + 2]);
  }
}
