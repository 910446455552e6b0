/** Runs LAMMPS as a peer, on the same atoms and velocities. */
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Atoms } from "mdlab";

export const POTENTIALS = process.env.LAMMPS_POTENTIALS ?? "/usr/share/lammps/potentials";

/** A data file for one species in a rectangular cell. */
function dataFile(atoms: Atoms): string {
  const rows = (values: number[][], prefix: string): string[] =>
    values.map((row, n) => `${n + 1} ${prefix}${row.join(" ")}`);
  const box = ["x", "y", "z"].map((axis, n) => `0 ${atoms.cell?.get(n, n)} ${axis}lo ${axis}hi`);
  return [
    ["benchmark"],
    [`${atoms.count} atoms`, "1 atom types"],
    box,
    ["Masses"],
    [`1 ${atoms.masses.get(0)}`],
    ["Atoms"],
    rows(atoms.wrap().positions.toArray(), "1 "),
    ["Velocities"],
    rows(atoms.velocities.toArray(), ""),
  ]
    .map((block) => `${block.join("\n")}\n`)
    .join("\n");
}

export interface LammpsRun {
  /** The commands that set the potential and the skin. */
  readonly commands: string;
  readonly dt: number;
  readonly steps: number;
  /** The program and its arguments. */
  readonly launch?: readonly string[];
}

/** LAMMPS's loop time in seconds, and the potential energy at the end. */
export function runLammps(
  atoms: Atoms,
  { commands, dt, steps, launch = ["lmp"] }: LammpsRun,
): { seconds: number; energy: number } {
  const folder = mkdtempSync(join(tmpdir(), "mdlab-bench-"));
  try {
    writeFileSync(join(folder, "data"), dataFile(atoms));
    writeFileSync(
      join(folder, "in"),
      `units ${atoms.units === "reduced" ? "lj" : atoms.units}\nread_data data\n${commands}\nneigh_modify every 1 delay 0 check yes\n` +
        `fix 1 all nve\ntimestep ${dt}\nthermo_modify norm no\nrun ${steps}\nprint "energy $(pe)"\n`,
    );
    const env = {
      ...process.env,
      OMP_NUM_THREADS: "1",
      OMPI_ALLOW_RUN_AS_ROOT: "1",
      OMPI_ALLOW_RUN_AS_ROOT_CONFIRM: "1",
    };
    const log = execFileSync(launch[0], [...launch.slice(1), "-in", "in", "-log", "none"], {
      cwd: folder,
      env,
      encoding: "utf8",
    });
    return {
      seconds: Number(/Loop time of (\S+)/.exec(log)?.[1]),
      energy: Number(/^energy (\S+)/m.exec(log)?.[1]),
    };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

export function lammpsVersion(): string {
  try {
    return /Simulator - (.*)/.exec(execFileSync("lmp", ["-h"], { encoding: "utf8" }))?.[1] ?? "unknown";
  } catch {
    throw new Error("The benchmark needs LAMMPS as `lmp`. On Debian: apt-get install lammps lammps-data");
  }
}
