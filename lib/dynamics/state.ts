/** What an integrator works on. */
import { type Atoms, byRows, fromRows } from "../atoms/atoms.js";
import { volumeOf } from "../atoms/cell.js";
import { UNITS, type Units } from "../atoms/units.js";
import type { Calculator, Forces } from "../potential/calculator.js";

/** The flat arrays have x, y and z of the first atom, then of the second. */
export class State {
  step = 0;
  readonly positions: Float64Array;
  readonly velocities: Float64Array;
  /** The three cell vectors, one after another. */
  readonly cell: Float64Array | undefined;
  /** For each atom, in energy per velocity². */
  readonly masses: Float64Array;
  /** The count of degrees of freedom. */
  freedom = 0;
  readonly units: Units;
  /** @internal The result of the last `updateForces`. */
  now!: Forces;
  /** @internal The kinetic energy, if it is known to be that of the velocities. */
  kinetic: number | undefined;

  /** @internal */
  constructor(
    /** The atoms at step 0. */
    readonly start: Atoms,
    /** @internal */ readonly calculator: Calculator,
    readonly dt: number,
  ) {
    this.positions = byRows(start.positions);
    this.velocities = byRows(start.velocities);
    this.cell = start.cell && byRows(start.cell);
    this.units = UNITS[start.units];
    this.masses = start.masses.mul(this.units.kineticToEnergy).toFloat64Array();
  }

  get time(): number {
    return this.step * this.dt;
  }

  get forces(): Float64Array {
    return this.now.forces;
  }

  get potentialEnergy(): number {
    return this.now.energy;
  }

  get kineticEnergy(): number {
    return this.kinetic ?? kineticEnergy(this.velocities, this.masses);
  }

  get temperature(): number {
    return this.freedom && (2 * this.kineticEnergy) / (this.freedom * this.units.boltzmann);
  }

  get volume(): number | undefined {
    return (this.cell && this.start.pbc.includes(true) && volumeOf(this.cell)) || undefined;
  }

  /** In the unit of pressure. It is absent where there is no volume, or the potential gives no stress. */
  get pressure(): number | undefined {
    const [{ virial }, { volume }] = [this.now, this];
    return (
      volume &&
      virial &&
      (this.units.stressToPressure * (2 * this.kineticEnergy - virial[0] - virial[4] - virial[8])) /
        (3 * volume)
    );
  }

  /** Computes the forces at the present positions. */
  updateForces(): void {
    this.now = this.calculator.compute(this.positions, this.cell);
  }

  /** A copy of the atoms as they are now. */
  atoms(): Atoms {
    const [positions, velocities] = [this.positions, this.velocities].map((values) =>
      fromRows(values.slice()),
    );
    return this.start.with({
      positions,
      velocities,
      ...(this.cell && { cell: fromRows(this.cell.slice()) }),
    });
  }
}

function kineticEnergy(v: Float64Array, masses: Float64Array): number {
  let twice = 0;
  for (let atom = 0, n = 0; atom < masses.length; atom++, n += 3)
    twice += masses[atom] * (v[n] * v[n] + v[n + 1] * v[n + 1] + v[n + 2] * v[n + 2]);
  return twice / 2;
}
