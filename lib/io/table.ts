/** A plain table: CSV from a spreadsheet, or a matrix as MATLAB and Octave save it in text. */
import { Atoms } from "../atoms/atoms.js";
import { describe, MdlabError } from "../base/errors.js";
import { atLine, type Format, inPieces, Numbers, type ReaderOptions } from "./frames.js";
import { isNumber, type Lines, speciesOf, wordsOf } from "./lines.js";

/** The cells of each line that has any. The first decides the separator; with semicolons or tabs, a comma is a decimal point. */
export function* cellsOf(lines: Lines): Generator<string[], void> {
  let separator: string | undefined;
  for (let text = lines.next(); text !== undefined; text = lines.next()) {
    separator ??= /^\s*"?sep=(.)/i.exec(text)?.[1];
    if (/^\s*"?(?:[#%]|sep=)|^[\s,;"]*$/i.test(text)) continue;
    separator ??= [";", "\t", ","].find((mark) => text.trim().includes(mark)) ?? " ";
    const cells = /\s/.test(separator)
      ? wordsOf(text.replace(/\s+[([][^\s)\]]*[)\]]/g, ""))
      : text.split(separator);
    while (cells[cells.length - 1].trim() === "") cells.pop();
    const plain = cells.map((cell) =>
      cell
        .trim()
        .replace(/^"(.*)"$/, "$1")
        .replaceAll('""', '"')
        .trim(),
    );
    yield separator === "," || separator === " "
      ? plain
      : plain.map((cell) => cell.replace(/^([-+−]?\d*),(?=\d+(?:e[-+]?\d+)?$)/i, "$1."));
  }
}

const SPECIES = /^(?:species|elements?|symbols?|atom|name)$/;

function read(lines: Lines, { species: given, units }: ReaderOptions): Atoms | undefined {
  const [x, v, species] = [new Numbers(), new Numbers(), [] as string[]];
  let names: string[] | undefined;
  for (const cells of cellsOf(lines)) {
    if (!names && !cells.some(isNumber)) {
      names = cells.map((cell) =>
        cell
          .toLowerCase()
          .replace(/\s*[([].*/, "")
          .replace(SPECIES, "species"),
      );
      if (
        !names.includes("x") ||
        !names.includes("y") ||
        names.some((name, n) => name && names?.indexOf(name) !== n)
      )
        throw lines.error(
          `the headings must name x and y, and nothing twice, but they are ${describe(cells.join(", "))}.`,
        );
      continue;
    }
    if (!names) {
      const word = cells.findIndex((cell) => !isNumber(cell));
      names = ["x", "y", "z"].slice(0, cells.length - (word < 0 ? 0 : 1));
      if (word >= 0) names.splice(word, 0, "species");
      if (names.length !== cells.length || !names.includes("y"))
        throw lines.error(
          `it is not clear which of these ${cells.length} columns are x, y and z. Add a line of headings.`,
        );
    }
    const columns = names;
    if (cells.length !== columns.length)
      throw lines.error(
        `expected ${columns.length} columns (${columns.join(", ")}), but there are ${cells.length}.`,
      );
    const value = (name: string): number =>
      columns.includes(name) ? lines.number(cells[columns.indexOf(name)], name) : 0;
    for (const axis of "xyz") x.push(value(axis));
    for (const axis of "xyz") v.push(value(`v${axis}`));
    const cell = cells[columns.indexOf("species")];
    const name =
      typeof given === "string"
        ? given
        : cell !== undefined
          ? speciesOf(cell)
          : Array.isArray(given)
            ? given[given.length > 1 ? species.length : 0]
            : undefined;
    if (name === undefined)
      throw lines.error(
        'the table has no species. Add a column, or give them, as in { species: "Si" } or --species Si.',
      );
    species.push(name);
  }
  return species.length === 0
    ? undefined
    : atLine(lines, 0, () => new Atoms({ species, positions: x.rows(3), velocities: v.rows(3), units }));
}

function* write({ species, positions, count }: Atoms): Generator<string, void> {
  // A spreadsheet would take such a name for a formula, or split it.
  const odd = species.find((name) => /^[-=+@#%]|[,;"]/.test(name));
  if (odd) throw new MdlabError(`a table cannot hold the species ${describe(odd)}.`);
  const rows = positions.toArray();
  yield* ["species,x,y,z\n", ...inPieces(count, (n) => [species[n], ...rows[n]].join())];
}

export const TABLE: Format = {
  names: /\.(?:csv|tsv|txt|dat|mat)$/,
  recognises: () => false,
  reader: (lines, options) => () => read(lines, options),
  write,
  trajectory: false,
};
