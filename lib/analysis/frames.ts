/** What the analyses read: frames, one at a time, and the pairs in a frame. */
import { type Atoms, byRows, checkAtoms } from "../atoms/atoms.js";
import { Bins } from "../atoms/bins.js";
import { periodicVectors } from "../atoms/cell.js";
import { Images } from "../atoms/images.js";
import { checkNumber, checkOptions } from "../base/checks.js";
import { MdlabError } from "../base/errors.js";
import type { Path } from "../base/files.js";
import { readFrames } from "../io/structures.js";

/** A run, a trajectory file, a list of frames, or one structure. */
export type Frames = { frames: readonly Atoms[] } | Path | Iterable<Atoms> | Atoms;

export interface FrameOptions {
  /** Leave out this many frames at the start. */
  skip?: number;
}

export function* framesOf(
  place: string,
  source: Frames,
  options: FrameOptions,
  keys: string[],
): Generator<Atoms, void> {
  checkOptions(place, options, ["skip", ...keys]);
  const skip = checkNumber(`${place}: skip`, options.skip ?? 0, "a whole number, 0 or more");
  const given = typeof source === "string" || source instanceof URL ? readFrames(source) : Object(source);
  let count = 0;
  for (const atoms of given.frames ?? (Symbol.iterator in given ? given : [source])) {
    checkAtoms(place, atoms);
    if (count++ >= skip) yield atoms;
  }
  if (count <= skip) throw new MdlabError(`${place}: there are ${count} frames, and ${skip} are skipped.`);
}

/** Calls `visit` for each atom, with the atoms within the cutoff and, in threes, the vectors to them. */
export function forEachNeighbourhood(
  atoms: Atoms,
  cutoff: number,
  visit: (atom: number, others: number[], d: number[]) => void,
): void {
  const {
    positions: x,
    owners,
    count,
  } = new Images().generate(
    byRows(atoms.positions),
    periodicVectors(atoms.cell && byRows(atoms.cell), atoms.pbc),
    cutoff,
  );
  const { binOf, placeOf, starts, perRow, perLayer } = new Bins(1).sort(x, count, cutoff);
  const sites = new Int32Array(count);
  for (let site = 0; site < count; site++) sites[placeOf[site]] = site;
  for (let atom = 0; atom < atoms.count; atom++) {
    const [others, d]: number[][] = [[], []];
    for (let run = 0; run < 9; run++) {
      const bin = binOf[atom] + ((run % 3) - 1) * perRow + (Math.floor(run / 3) - 1) * perLayer;
      for (let place = starts[bin - 1]; place < starts[bin + 2]; place++) {
        const site = sites[place];
        const dx = x[3 * site] - x[3 * atom];
        const dy = x[3 * site + 1] - x[3 * atom + 1];
        const dz = x[3 * site + 2] - x[3 * atom + 2];
        if (site === atom || dx * dx + dy * dy + dz * dz >= cutoff * cutoff) continue;
        others.push(owners[site]);
        d.push(dx, dy, dz);
      }
    }
    visit(atom, others, d);
  }
}
