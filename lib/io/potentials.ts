/** Reads parameter files. The format is found from the name and the content. */
import { UNITS_NAMES, type UnitsName } from "../atoms/units.js";
import { checkChoice, checkOptions } from "../base/checks.js";
import { describe, MdlabError } from "../base/errors.js";
import { checkPath, type Path } from "../base/files.js";
import { builtin } from "../base/node.js";
import { type FormulaPotential, potential } from "../potential/formula-potential.js";
import { type Lines, withLines } from "./lines.js";
import { readEntries, TRIPLET_STYLES, tripletParameters, type TripletStyle } from "./triplet-files.js";

export type PotentialFormat = keyof typeof TRIPLET_STYLES;
const FORMAT_NAMES = Object.keys(TRIPLET_STYLES) as PotentialFormat[];

export interface ReadPotentialOptions {
  format?: PotentialFormat;
  /** For each species, its label in the file, as in `{ Si: "Si(B)" }`. By default each label is a species. */
  elements?: Readonly<Record<string, string>>;
}

/** A potential from a LAMMPS parameter file. */
export function readPotential(path: Path, options: ReadPotentialOptions = {}): FormulaPotential {
  const file = checkPath("readPotential", path);
  checkOptions("readPotential", options, ["format", "elements"]);
  const name = builtin("node:path").basename(file);
  const format =
    options.format === undefined
      ? FORMAT_NAMES.find((each) => new RegExp(`\\.${each}(?:\\.txt)?(?:\\.gz)?$`, "i").test(name))
      : checkChoice("readPotential: format", options.format, FORMAT_NAMES);

  return withLines(file, (lines) => {
    const about = headerOf(lines);
    const entries = readEntries(lines);
    const count = entries[0].values.length;
    const styles: TripletStyle[] = Object.values(TRIPLET_STYLES);
    const style = format ? TRIPLET_STYLES[format] : styles.find(({ columns }) => columns.length === count);
    if (!style) {
      const known = styles.map(({ title, columns }) => `${title} has ${columns.length}`).join(", ");
      throw lines.error(
        `an entry with ${count} numbers is of no known potential: ${known}.`,
        entries[0].line,
      );
    }
    const labels = labelsOf(lines, [...new Set(entries.flatMap((entry) => entry.labels))], options.elements);
    const { definition } = style.model(tripletParameters(lines, entries, style, labels) as never);
    return potential({ ...definition, ...about, name, species: [...labels.keys()] });
  });
}

/** The UNITS and CITATION tags that LAMMPS's files have in their first line. */
function headerOf(lines: Lines): { units?: UnitsName; citation?: string } {
  const first = [0, 1, 2].map((n) => lines.peek(n) ?? "").find((line) => line.trim() !== "") ?? "";
  const tag = /\bUNITS:\s*(\w+)/i.exec(first)?.[1].toLowerCase();
  const units = UNITS_NAMES.find((each) => each === (tag === "lj" ? "reduced" : tag));
  if (tag && !units) throw lines.error(`the file is in ${tag} units, and mdlab has metal, real and lj.`, 1);
  return { units, citation: /\bCITATION:\s*(.*\S)/i.exec(first)?.[1] };
}

function labelsOf(
  lines: Lines,
  known: readonly string[],
  given: ReadPotentialOptions["elements"],
): Map<string, string> {
  if (given === undefined) return new Map(known.map((label) => [label, label]));
  if (typeof given !== "object" || given === null || Array.isArray(given)) {
    throw new MdlabError(
      `readPotential: elements must be an object such as { Si: "Si(B)" }, but it is ${describe(given)}.`,
    );
  }
  const missing = Object.values(given).find((label) => !known.includes(label));
  if (missing !== undefined)
    throw lines.error(`it has no element ${describe(missing)}, only ${known.join(", ")}.`, 0);
  return new Map(Object.entries(given));
}
