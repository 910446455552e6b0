import type { State } from "./state.js";

/** One step of velocity Verlet, in two passes over the atoms. */
export function velocityVerlet(state: State): () => void {
  const { positions, velocities, masses, dt } = state;
  const halfKicks = masses.map((mass) => dt / 2 / mass);
  return () => {
    state.kinetic = undefined;
    kickAndDrift(positions, velocities, state.forces, halfKicks, dt);
    state.updateForces();
    state.kinetic = kick(velocities, state.forces, halfKicks, masses);
  };
}

function kickAndDrift(
  x: Float64Array,
  v: Float64Array,
  forces: Float64Array,
  factors: Float64Array,
  dt: number,
): void {
  for (let atom = 0, n = 0; atom < factors.length; atom++, n += 3) {
    const factor = factors[atom];
    x[n] += dt * (v[n] += factor * forces[n]);
    x[n + 1] += dt * (v[n + 1] += factor * forces[n + 1]);
    x[n + 2] += dt * (v[n + 2] += factor * forces[n + 2]);
  }
}

/** Gives the kinetic energy. */
function kick(v: Float64Array, forces: Float64Array, factors: Float64Array, masses: Float64Array): number {
  let twice = 0;
  for (let atom = 0, n = 0; atom < factors.length; atom++, n += 3) {
    const factor = factors[atom];
    const vx = (v[n] += factor * forces[n]);
    const vy = (v[n + 1] += factor * forces[n + 1]);
    const vz = (v[n + 2] += factor * forces[n + 2]);
    twice += masses[atom] * (vx * vx + vy * vy + vz * vz);
  }
  return twice / 2;
}
