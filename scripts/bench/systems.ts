/** The systems that are timed, each as mdlab and LAMMPS take it. */
import {
  type Atoms,
  crystal,
  lennardJones,
  type Potential,
  readPotential,
  simulate,
  thermalize,
} from "mdlab";
import { POTENTIALS } from "./lammps.js";

export interface Bench {
  readonly atoms: Atoms;
  readonly potential: Potential;
  readonly dt: number;
  /** The potential and the skin in LAMMPS. The skins are those of its own benchmarks. */
  readonly commands: string;
}

export function silicon(style: "tersoff" | "sw", cells = 16): Bench {
  const file = `${POTENTIALS}/Si.${style}`;
  return {
    atoms: thermalize(crystal("diamond", { element: "Si", a: 5.431, cells }), { temperature: 1000, seed: 1 }),
    potential: readPotential(file),
    dt: 0.001,
    commands: `pair_style ${style}\npair_coeff * * ${file} Si\nneighbor 1.0 bin`,
  };
}

/** 512 atoms at the liquid's density are melted, brought to 3000 K, and repeated. */
export function molten(style: "tersoff" | "sw"): Bench {
  const solid = silicon(style, 1);
  let atoms = crystal("diamond", { element: "Si", a: 5.3, cells: 4 });
  for (const temperature of [12000, 8000, 3000, 3000, 3000])
    atoms = simulate(thermalize(atoms, { temperature, seed: 1 }), solid.potential, {
      steps: 1000,
      dt: 0.001,
      backend: "wasm",
    }).atoms;
  return { ...solid, atoms: thermalize(atoms.repeat(4), { temperature: 3000, seed: 1 }) };
}

export function copper(): Bench {
  const file = `${POTENTIALS}/Cu_u3.eam`;
  return {
    atoms: thermalize(crystal("fcc", { element: "Cu", a: 3.615, cells: 20 }).with({ masses: 63.55 }), {
      temperature: 1600,
      seed: 1,
    }),
    potential: readPotential(file),
    dt: 0.005,
    commands: `pair_style eam\npair_coeff 1 1 ${file}\nneighbor 1.0 bin`,
  };
}

export function argon(): Bench {
  const atoms = crystal("fcc", { element: "Ar", a: Math.cbrt(4 / 0.8442), cells: 20 }).with({
    units: "reduced",
  });
  return {
    atoms: thermalize(atoms, { temperature: 1.44, seed: 1 }),
    potential: lennardJones({ cutoff: 2.5 }),
    dt: 0.005,
    commands: "pair_style lj/cut 2.5\npair_coeff 1 1 1 1\nneighbor 0.3 bin",
  };
}

export const SYSTEMS: Record<string, () => Bench> = {
  "Tersoff Si, crystal": () => silicon("tersoff"),
  "Stillinger–Weber Si, crystal": () => silicon("sw"),
  "Tersoff Si, molten": () => molten("tersoff"),
  "Stillinger–Weber Si, molten": () => molten("sw"),
  "EAM Cu": copper,
  "Lennard-Jones": argon,
};
