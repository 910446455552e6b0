import type { State } from "./state.js";

export function velocityVerlet(state: State): () => void {
  const { positions: x, velocities: v, mobility, dt } = state;
  return () => {
    for (let n = 0, { forces } = state; n < x.length; n++)
      x[n] += dt * (v[n] += (dt / 2) * mobility[n] * forces[n]);
    state.updateForces();
    for (let n = 0, { forces } = state; n < x.length; n++) v[n] += (dt / 2) * mobility[n] * forces[n];
  };
}
