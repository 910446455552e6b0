/** What a thermostat and a barostat add to a step, and how the cost of a Monte Carlo move depends on N. */
import { bussi, langevin, monteCarlo, noseHoover, noseHooverBarostat, simulate } from "mdlab";
import { printTable, race, seconds } from "./measure.js";
import { silicon } from "./systems.js";

export function ensembles(): void {
  const { atoms, potential, dt } = silicon("tersoff");
  const barostat = noseHooverBarostat({ pressure: 0, damping: 1 });
  const rows = Object.entries({ noseHoover, bussi, langevin }).map(([name, make]) => {
    const couplings = { thermostat: make({ temperature: 1000, damping: 0.1 }), barostat };
    const added = (["native", "wasm"] as const).map((backend) => {
      const [plain, coupled] = race(
        [{}, couplings].map(
          (more) => () => simulate(atoms, potential, { steps: 100, dt, backend, ...more }).seconds,
        ),
      );
      return Math.round(100 * (coupled / plain - 1));
    });
    return [name, ...added];
  });
  printTable(
    "Added to a step of 32,768 Tersoff atoms, with noseHooverBarostat",
    ["Thermostat", "native (%)", "wasm (%)"],
    rows,
  );

  const moves = [6, 12].map((cells) => {
    const crystal = silicon("tersoff", cells).atoms;
    const time = seconds(() =>
      monteCarlo(crystal, potential, {
        temperature: 1000,
        sweeps: 2,
        stepSize: 0.1,
        fixed: (n) => n >= 1000,
      }),
    );
    return [String(crystal.count), time / 2];
  });
  printTable("Monte Carlo of Tersoff silicon", ["Atoms", "ms for a move"], moves);
}
