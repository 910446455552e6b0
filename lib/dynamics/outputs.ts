/** What a run writes to disk, and going on from a checkpoint. */
import { checkNumber, checkOptions } from "../base/checks.js";
import { LocatedError, MdlabError } from "../base/errors.js";
import { checkPath, type Path } from "../base/files.js";
import { builtin } from "../base/node.js";
import { loadCheckpoint, saveCheckpoint } from "../io/checkpoint.js";
import { GrowingFile } from "../io/growing-file.js";
import { formatToWrite } from "../io/structures.js";
import { frameOf, type Samples, writeSample } from "./record.js";
import { SERIES_NAMES } from "./run.js";
import type { State } from "./state.js";

/** A path, with the steps between two writes. */
export type Output = Path | { path: Path; every?: number };

export interface OutputOptions {
  /** Frames, by default every 100 steps. */
  trajectory?: Output;
  /** The series as CSV, by default every 10 steps. */
  log?: Output;
  /** All that the run needs to go on, by default every 1,000 steps, and at the end. */
  checkpoint?: Output;
  /** Go on from the checkpoint, if there is one. */
  resume?: boolean;
  /** Start afresh even though there is a checkpoint. */
  overwrite?: boolean;
}

export const OUTPUT_KEYS = ["trajectory", "log", "checkpoint", "resume", "overwrite"];

function outputOf(
  name: string,
  given: Output | undefined,
  usual: number,
): { path: string; every: number } | undefined {
  if (given === undefined) return undefined;
  const options = typeof given === "string" || given instanceof URL ? { path: given } : given;
  checkOptions(`simulate: ${name}`, options, ["path", "every"]);
  return {
    path: checkPath(`simulate: ${name}`, options.path),
    every: checkNumber(`simulate: ${name}.every`, options.every ?? usual, "a whole number, 1 or more"),
  };
}

export class Outputs {
  /** The run went on from a checkpoint. */
  readonly resumed: boolean = false;
  private readonly streams: { file: GrowingFile; every: number; text(): Iterable<string> }[] = [];
  private readonly checkpoint;
  private readonly lengths: Float64Array;
  /** What tells one run from another. */
  private readonly identity: Float64Array;
  private saved: number | undefined;

  constructor(
    private readonly state: State,
    private readonly samples: Samples,
    options: OutputOptions,
  ) {
    const [trajectory, log, checkpoint] = [
      outputOf("trajectory", options.trajectory, 100),
      outputOf("log", options.log, 10),
      outputOf("checkpoint", options.checkpoint, 1000),
    ];
    const paths = [trajectory, log, checkpoint].flatMap((each) =>
      each ? [builtin("node:path").resolve(each.path)] : [],
    );
    if (new Set(paths).size < paths.length) throw new MdlabError("simulate: two outputs have the same path.");
    if (options.resume && !checkpoint) throw new MdlabError("simulate: resume needs a checkpoint.");
    const format = trajectory && formatToWrite(trajectory.path);
    if (format && !format.trajectory)
      throw new MdlabError(`${trajectory.path}: this format holds one structure only.`);
    this.checkpoint = checkpoint;
    this.lengths = state.keep("file lengths", new Float64Array(2));
    this.identity = Float64Array.of(
      state.dt,
      state.potentialEnergy,
      state.kineticEnergy,
      state.freedom,
      trajectory?.every ?? 0,
      log?.every ?? 0,
    );
    if (checkpoint && builtin("node:fs").existsSync(checkpoint.path)) {
      if (!options.resume && !options.overwrite)
        throw new LocatedError(
          `${checkpoint.path} exists. Give resume: true to go on from it, or overwrite: true.`,
        );
      if (options.resume) this.restore(checkpoint.path);
      else builtin("node:fs").rmSync(checkpoint.path);
      this.resumed = options.resume === true;
    }
    const row = new Float64Array(SERIES_NAMES.length);
    const texts = [
      () => format?.write(frameOf(state), state.step / (trajectory?.every ?? 1)) ?? [],
      () => {
        writeSample(state, row);
        return [`${state.step === 0 ? `${SERIES_NAMES.join()}\n` : ""}${row.join().replaceAll("NaN", "")}\n`];
      },
    ];
    [trajectory, log].forEach(
      (each, n) =>
        each &&
        (this.streams[n] = {
          file: new GrowingFile(each.path, this.lengths[n]),
          every: each.every,
          text: texts[n],
        }),
    );
  }

  /** Where the run can go on from, for a message. */
  get refuge(): string {
    return this.checkpoint && this.saved !== undefined
      ? ` The checkpoint ${this.checkpoint.path} has step ${this.saved}.`
      : "";
  }

  write(): void {
    const { step } = this.state;
    for (const stream of this.streams)
      if (stream && step % stream.every === 0) stream.file.add(stream.text());
    if (this.checkpoint && step % this.checkpoint.every === 0) this.save();
  }

  /** The files reach the disk before the checkpoint that counts their bytes. */
  save(): void {
    const { state, checkpoint } = this;
    if (!checkpoint || this.saved === state.step) return;
    this.streams.forEach(({ file }, n) => {
      file.flush();
      this.lengths[n] = file.length;
    });
    const { forces, energy, virial = [] } = state.now;
    const { species, pbc, units, masses, charges } = state.start;
    const lists = state.calculators.flatMap((calculator) => calculator.save?.() ?? []);
    const own = {
      identity: this.identity,
      masses: masses.toFloat64Array(),
      charges: charges.toFloat64Array(),
      samples: this.samples.rows,
      forces,
      energies: Float64Array.of(energy, state.kineticEnergy, ...virial),
    };
    const arrays = new Map([
      ...state.kept,
      ...Object.entries(own).map(
        ([name, values]) => [["masses", "charges"].includes(name) ? name : `.${name}`, values] as const,
      ),
      ...lists.map((values, n) => [`.list ${n}`, values] as const),
    ]);
    saveCheckpoint(checkpoint.path, { step: state.step, dt: state.dt, species, pbc, units, arrays });
    this.saved = state.step;
  }

  private restore(path: string): void {
    const { state } = this;
    const { step, arrays } = loadCheckpoint(path);
    const own = (name: string): Float64Array => arrays.get(`.${name}`) as Float64Array;
    const refuse = (what: string): Error =>
      new LocatedError(
        `${path}: the checkpoint is of another run: ${what}. Resume with what the run was started with.`,
      );
    const differs = this.identity.findIndex(
      (value, n) => !(Math.abs(value - own("identity")[n]) <= 1e-9 * Math.abs(value)),
    );
    if (differs >= 0)
      throw refuse(
        `${["dt", "the first potential energy", "the first kinetic energy", "the count of degrees of freedom", "the trajectory", "the log"][differs]} differs`,
      );
    const names = new Set([
      ...state.kept.keys(),
      ...[...arrays.keys()].filter((name) => !/^(\.|masses$|charges$)/.test(name)),
    ]);
    const odd = [...names].find((name) => arrays.get(name)?.length !== state.kept.get(name)?.length);
    if (odd) throw refuse(`its atoms, integrator, thermostat or barostat differ in "${odd}"`);

    for (const [name, values] of state.kept) values.set(arrays.get(name) as Float64Array);
    const lists = [...arrays].filter(([name]) => name.startsWith(".list")).map(([, values]) => values);
    for (const calculator of state.calculators) calculator.restore?.(lists);
    const energies = own("energies");
    state.now = {
      energy: energies[0],
      forces: own("forces"),
      virial: energies.length > 2 ? energies.subarray(2) : undefined,
    };
    [state.step, state.kinetic, this.samples.rows, this.saved] = [step, energies[1], own("samples"), step];
  }

  close(): void {
    this.streams.splice(0).forEach(({ file }) => file.close());
  }
}
