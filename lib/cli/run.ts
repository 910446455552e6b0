import { existsSync } from "node:fs";
import type { Command } from "commander";
import { thermalize } from "../atoms/thermalize.js";
import { MdlabError } from "../base/errors.js";
import { simulate } from "../dynamics/simulate.js";
import { page } from "../figure/page.js";
import { formatToWrite, write } from "../io/structures.js";
import { plotRun } from "../plot/run.js";
import { commandOnAtoms, type InputFlags, loadAtoms, loadPotential, number } from "./inputs.js";

interface RunFlags extends InputFlags {
  steps: number;
  dt?: number;
  temperature?: number;
  seed: number;
  sampleEvery?: number;
  out?: string;
  plot?: string;
  overwrite?: boolean;
}

const USUAL_DT = { metal: 0.001, real: 1, reduced: 0.005 };

export const runCommand: Command = commandOnAtoms("run")
  .description("run molecular dynamics, and print a table of energies")
  .requiredOption("--steps <n>", "the count of steps", number)
  .option("--dt <time>", "the time step (default: 1 fs, or 0.005 in reduced units)", number)
  .option("--temperature <T>", "draw velocities at this temperature (default: those of the file)", number)
  .option("--seed <n>", "for the random numbers", number, 0)
  .option("--sample-every <n>", "steps between samples (default: 1)", number)
  .option("-o, --out <file>", "write the last structure")
  .option("--plot <file>", "write an HTML report")
  .option("--overwrite", "replace files that exist")
  .action(async (file: string, flags: RunFlags) => {
    const { steps, temperature, seed, sampleEvery, backend, threads, out, plot } = flags;
    const taken = [out, plot].find((path) => path !== undefined && existsSync(path));
    if (taken && !flags.overwrite)
      throw new MdlabError(`${taken} exists. Choose another name, or give --overwrite.`);
    if (out) formatToWrite(out);
    if (plot && !/\.html?$/i.test(plot))
      throw new MdlabError(`${plot}: the name of a report must end in .html.`);

    const atoms = loadAtoms(file, flags);
    const potential = await loadPotential(flags.potential);
    const start = temperature === undefined ? atoms : thermalize(atoms, { temperature, seed });
    const run = simulate(start, potential, {
      steps,
      dt: flags.dt ?? USUAL_DT[atoms.units],
      sampleEvery,
      backend,
      threads,
    });
    console.log(String(run));
    if (out) write(out, run.atoms);
    if (plot) page(`${file} with ${potential.name}`, plotRun(run), String(run)).save(plot);
  });
