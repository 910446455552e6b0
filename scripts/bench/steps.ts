/** Whole MD steps, with list building, beside LAMMPS. */
import { crystal, readPotential, simulate, thermalize } from "mdlab";
import { POTENTIALS, runLammps } from "./lammps.js";
import { inFreshProcess, median, printTable, race } from "./measure.js";

const STYLES = { Tersoff: "tersoff", "Stillinger–Weber": "sw" };

export function steps(): void {
  const atoms = thermalize(crystal("diamond", { element: "Si", a: 5.431, cells: 16 }), {
    temperature: 1000,
    seed: 1,
  });
  const options = { steps: 100, dt: 0.001 };
  const rows = Object.entries(STYLES).map(([name, style]) => {
    const file = `${POTENTIALS}/Si.${style}`;
    const commands = `pair_style ${style}\npair_coeff * * ${file} Si\nneighbor 1.0 bin`;
    const [lammps, wasm] = race([
      () => runLammps(atoms, { ...options, commands }).seconds,
      () => simulate(atoms, readPotential(file), { ...options, backend: "wasm" }).seconds,
    ]);
    const first = median(
      [1, 2, 3].map(() => inFreshProcess<number>(new URL("first-forces.ts", import.meta.url), name)),
    );
    return [name, lammps, lammps / wasm, first];
  });
  printTable(
    "32,768 silicon atoms from 1000 K, 100 steps",
    ["Potential", "LAMMPS (s)", "wasm ×", "First forces (s)"],
    rows,
  );
}
