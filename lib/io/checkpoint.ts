/** The checkpoint file: a line with the format, a line of JSON, little-endian float64 arrays, and a SHA-256 of all that. */
import { Atoms, fromColumn, fromRows } from "../atoms/atoms.js";
import type { UnitsName } from "../atoms/units.js";
import { LocatedError } from "../base/errors.js";
import { checkPath, onFile, type Path, writeWhole } from "../base/files.js";
import { builtin } from "../base/node.js";

const VERSION = 1;

export interface Checkpoint {
  readonly step: number;
  readonly dt: number;
  readonly species: readonly string[];
  readonly pbc: readonly boolean[];
  readonly units: UnitsName;
  readonly arrays: ReadonlyMap<string, Float64Array>;
}

const digest = (parts: Uint8Array[]): Buffer =>
  parts.reduce((hash, part) => hash.update(part), builtin("node:crypto").createHash("sha256")).digest();

export function saveCheckpoint(path: string, { arrays, ...about }: Checkpoint): void {
  const header = JSON.stringify({
    ...about,
    arrays: [...arrays].map(([name, values]) => [name, values.length]),
  });
  const parts = [
    Buffer.from(`mdlab checkpoint ${VERSION}\n${header}\n`),
    ...[...arrays.values()].map(
      (values) => new Uint8Array(values.buffer, values.byteOffset, values.byteLength),
    ),
  ];
  writeWhole(path, [...parts, digest(parts)], { flush: true });
}

export function loadCheckpoint(path: string): Checkpoint {
  const bytes = onFile("read", path, () => builtin("node:fs").readFileSync(path));
  const [first, version] = /^mdlab checkpoint (\d+)\n/.exec(bytes.toString("latin1", 0, 40)) ?? [];
  if (!first) throw new LocatedError(`${path}: this is not a checkpoint of mdlab's.`);
  if (Number(version) !== VERSION)
    throw new LocatedError(
      `${path}: it has version ${version}, and this mdlab reads version ${VERSION}. Update mdlab.`,
    );
  if (!digest([bytes.subarray(0, -32)]).equals(bytes.subarray(-32)))
    throw new LocatedError(`${path}: the checkpoint is damaged: its checksum is wrong.`);
  let at = bytes.indexOf("\n", first.length) + 1;
  const { arrays, ...about } = JSON.parse(bytes.toString("utf8", first.length, at));
  const taken = (length: number): Float64Array =>
    new Float64Array(Uint8Array.prototype.slice.call(bytes, at, (at += 8 * length)).buffer);
  return {
    ...about,
    arrays: new Map((arrays as [string, number][]).map(([name, length]) => [name, taken(length)])),
  };
}

/** The atoms in a checkpoint, with `step` and `time` in their `info`. */
export function readCheckpoint(path: Path): Atoms {
  const { step, dt, species, pbc, units, arrays } = loadCheckpoint(checkPath("readCheckpoint", path));
  const [positions, velocities, masses, charges] = ["positions", "velocities", "masses", "charges"].map(
    (name) => arrays.get(name) as Float64Array,
  );
  const [cell, info] = [arrays.get("cell"), { step, time: step * dt }];
  const columns = { masses: fromColumn(masses), charges: fromColumn(charges) };
  return new Atoms({
    species,
    pbc,
    units,
    info,
    positions: fromRows(positions),
    velocities: fromRows(velocities),
    cell: cell && fromRows(cell),
    ...columns,
  });
}
