import type { Run } from "../dynamics/run.js";
import { plot } from "../figure/curves.js";
import { type Figure, subplot } from "../figure/figure.js";

/** The energies, the drift of their sum, the temperature and the pressure of a run. */
export function runFigure(run: Run): Figure {
  const { time, potentialEnergy, kineticEnergy, totalEnergy } = run;
  return subplot(2, 2, [
    plot(time, potentialEnergy),
    plot(time, totalEnergy),
    plot(time, run.temperature),
    plot(time, run.pressure ?? kineticEnergy),
  ]);
}
