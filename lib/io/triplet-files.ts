/** LAMMPS's parameter files that have one entry for each triplet of elements. */
import { describe } from "../base/errors.js";
import { stillingerWeber } from "../models/stillinger-weber.js";
import { tersoff } from "../models/tersoff.js";
import { tersoffZbl } from "../models/tersoff-zbl.js";
import { vashishta } from "../models/vashishta.js";
import type { FormulaPotential } from "../potential/formula-potential.js";
import type { Parameter } from "../potential/parameters.js";
import { elementOf, type Lines, numberOf } from "./lines.js";

export interface TripletStyle {
  readonly title: string;
  /** The parameters, in the order of the file. */
  readonly columns: readonly string[];
  /** Those that may be negative. */
  readonly signed: readonly string[];
  readonly model: (params: never) => FormulaPotential;
}

const TERSOFF = [
  "m",
  "gamma",
  "lambda3",
  "c",
  "d",
  "h",
  "n",
  "beta",
  "lambda2",
  "B",
  "R",
  "D",
  "lambda1",
  "A",
];

export const TRIPLET_STYLES = {
  sw: {
    title: "Stillinger–Weber",
    columns: ["epsilon", "sigma", "a", "lambda", "gamma", "cos0", "A", "B", "p", "q", "tol"],
    signed: ["cos0"],
    model: stillingerWeber,
  },
  tersoff: {
    title: "Tersoff",
    columns: TERSOFF,
    signed: ["lambda3", "h"],
    model: tersoff,
  },
  "tersoff.zbl": {
    title: "Tersoff-ZBL",
    columns: [...TERSOFF, "Zi", "Zj", "rZbl", "aZbl"],
    signed: ["lambda3", "h"],
    model: tersoffZbl,
  },
  vashishta: {
    title: "Vashishta",
    columns: ["H", "eta", "Zi", "Zj", "lambda1", "D", "lambda4", "W", "rc", "B", "gamma", "r0", "C", "cos0"],
    signed: ["Zi", "Zj", "cos0"],
    model: vashishta,
  },
} satisfies Record<string, TripletStyle>;

export interface Entry {
  readonly labels: readonly string[];
  readonly values: number[];
  readonly line: number;
}

/** An entry starts a line with three names, and its numbers may run over several lines. */
export function readEntries(lines: Lines): Entry[] {
  const entries: Entry[] = [];
  for (let words = lines.words(/#/); words; words = lines.words(/#/)) {
    const names = words.slice(0, 3);
    const complete = Object.values(TRIPLET_STYLES).some(({ columns }) => columns.length === words.length - 3);
    const byNumber = complete && names.every((word) => /^\d+$/.test(word) && elementOf(word));
    if (/^\p{L}/u.test(words[0]) || byNumber || entries.length === 0) {
      if (names.length < 3 || (!byNumber && names.some((word) => !Number.isNaN(numberOf(word))))) {
        throw lines.error(
          `an entry starts with three elements, but this is ${describe(words.join(" "))}. A comment starts with #.`,
        );
      }
      entries.push({
        labels: words.splice(0, 3).map((word) => elementOf(word) ?? word),
        values: [],
        line: lines.line,
      });
    }
    const { labels, values } = entries[entries.length - 1];
    for (const word of words)
      values.push(lines.number(word, `number ${values.length + 1} of entry ${describe(labels.join(" "))}`));
  }
  if (entries.length === 0) throw lines.error("the file has no entries.", 0);
  return entries;
}

/** Tables by triplet for the species in `labels`, each of which is given its label in the file. One species gives numbers. */
export function tripletParameters(
  lines: Lines,
  entries: readonly Entry[],
  { title, columns, signed }: TripletStyle,
  labels: ReadonlyMap<string, string>,
): Record<string, Parameter> {
  const byKey = new Map<string, Entry>();
  for (const entry of entries) {
    const key = entry.labels.join(" ");
    const refuse = (cause: string): Error => lines.error(`entry ${describe(key)} ${cause}.`, entry.line);
    if (entry.values.length !== columns.length)
      throw refuse(`has ${entry.values.length} numbers; a ${title} entry needs ${columns.length}`);
    if (byKey.has(key)) throw refuse(`is also on line ${byKey.get(key)?.line}`);
    const negative = columns.find((name, n) => entry.values[n] < 0 && !signed.includes(name));
    if (negative) throw refuse(`has a negative ${negative}`);
    byKey.set(key, entry);
  }
  const species = [...labels.keys()];
  const rows = species
    .flatMap((i) => species.flatMap((j) => species.map((k) => [i, j, k])))
    .map(
      (triplet) => [triplet.join(" "), byKey.get(triplet.map((name) => labels.get(name)).join(" "))] as const,
    )
    .filter((row): row is [string, Entry] => row[1] !== undefined);
  if (rows.length === 0) throw lines.error(`there is no entry for ${species.join(", ")} alone.`, 0);
  const column = (n: number): Parameter =>
    species.length === 1
      ? rows[0][1].values[n]
      : Object.fromEntries(rows.map(([key, { values }]) => [key, values[n]]));
  return Object.fromEntries(columns.map((name, n) => [name, column(n)]));
}
