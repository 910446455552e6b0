/** VASP's POSCAR and CONTCAR. */
import { mtimes } from "../array/algebra.js";
import { NDArray } from "../array/ndarray.js";
import { Atoms } from "../atoms/atoms.js";
import { volumeOf } from "../atoms/cell.js";
import { describe, MdlabError } from "../base/errors.js";
import {
  atLine,
  type Format,
  givenSpecies,
  inPieces,
  MAX_ATOMS,
  Numbers,
  type ReaderOptions,
  Unfinished,
} from "./frames.js";
import { elementOf, isNumber, type Lines, wordsOf } from "./lines.js";
import { truthOf } from "./xyz-comment.js";

const COMMENT = /[!#]/;
/** VASP writes the name of the pseudopotential, as in Fe_pv/2a7c. */
const nameOf = (word: string): string => elementOf(word.split(/[_/]/)[0]) ?? word;
/** The file has Å/fs. */
const velocityUnit = (units: string | undefined): number =>
  units === "real" || units === "reduced" ? 1 : 1000;

function read(lines: Lines, options: ReaderOptions): Atoms | undefined {
  if (lines.line > 0) return undefined;
  const title = lines.next() ?? "";
  const next = (what: string): string[] => {
    const words = lines.words(COMMENT);
    if (!words) throw new Unfinished(`${what} is missing`);
    return words;
  };
  const triple = (words: string[], what: string): number[] =>
    [0, 1, 2].map((n) => lines.number(words[n], what));
  const first = next("the scale");
  const factors =
    first.length >= 3 && first.slice(0, 3).every(isNumber)
      ? triple(first, "the scale")
      : [lines.number(first[0], "the scale")];
  if (factors.some((factor) => factor === 0 || (factor < 0 && factors.length > 1)))
    throw lines.error("the scale must be positive, or one negative number for the volume.");
  const vectors = [0, 1, 2].map(() => triple(next("a cell vector"), "each component of a cell vector"));
  const scale = factors[0] < 0 ? [Math.cbrt(-factors[0] / volumeOf(vectors.flat()))] : factors;

  let words = next("the counts of atoms");
  const names = isNumber(words[0]) ? undefined : words.map(nameOf);
  if (names) words = next("the counts of atoms");
  const counts = words.map((word) => lines.whole(word, "each count of atoms", 0, MAX_ATOMS));
  if (names && names.length !== counts.length)
    throw lines.error(`there are ${names.length} species but ${counts.length} counts.`);
  let [mode] = next("the kind of coordinates");
  const selective = /^s/i.test(mode);
  if (selective) [mode] = next("the kind of coordinates");
  if (!/^[cdkf]/i.test(mode)) throw lines.error(`expected Direct or Cartesian, but found ${describe(mode)}.`);

  const [x, free, species, inTitle] = [
    new Numbers(),
    new Numbers(),
    [] as string[],
    wordsOf(title).map(elementOf),
  ];
  counts.forEach((count, group) => {
    for (let n = 0; n < count; n++) {
      const row = wordsOf(next(`atom ${species.length + 1}`).join(" "));
      for (const value of triple(row, "each coordinate")) x.push(value);
      for (const word of selective ? [3, 4, 5].map((k) => row[k] ?? "") : []) {
        const truth = truthOf(word.replaceAll(".", ""));
        if (truth === undefined)
          throw lines.error(`selective dynamics needs T or F, but this is ${describe(word)}.`);
        free.push(Number(truth));
      }
      const label = elementOf(/^[a-z]+/i.exec(row[selective ? 6 : 3] ?? "")?.[0] ?? "");
      const titled =
        inTitle.length === counts.length && !inTitle.includes(undefined) && !/\d/.test(title)
          ? inTitle[group]
          : undefined;
      const name = givenSpecies(options, group + 1) ?? names?.[group] ?? label ?? titled;
      if (!name)
        throw lines.error(
          'the file does not name its species. Give them in order, as in { species: ["Si", "O"] } or --species Si,O.',
        );
      species.push(name);
    }
  });

  // Velocities follow after one line that is blank or says Cartesian.
  if (/^\s*l/i.test(lines.peek() ?? "")) for (let n = 0; n < 8; n++) lines.next();
  const [divider, v] = [lines.next() ?? "", new Numbers()];
  if (isNumber(wordsOf(divider)[0] ?? ""))
    throw lines.error(`there are more lines of coordinates than the ${species.length} that the counts give.`);
  for (let row = lines.words(COMMENT); row && v.length < x.length; row = lines.words(COMMENT))
    for (const value of triple(row, "each velocity")) v.push(value);
  if (v.length > 0 && (v.length < x.length || /^\s*d/i.test(divider)))
    throw lines.error(`the velocities should be ${species.length} Cartesian lines.`);
  return atLine(lines, 0, () => {
    const cell = NDArray.from(vectors).mul(scale);
    const positions = /^[ck]/i.test(mode) ? x.rows(3).mul(scale) : mtimes(x.rows(3), cell);
    const velocities = v.length > 0 ? v.rows(3).mul(velocityUnit(options.units)) : undefined;
    return new Atoms({
      species,
      positions,
      velocities,
      cell,
      units: options.units,
      arrays: selective ? { selective_dynamics: free.rows(3).ne(0) } : {},
    });
  });
}

/** The atoms keep their order, so a species may have several groups. */
function* write({
  cell,
  species,
  positions,
  velocities,
  count,
  arrays,
  units,
}: Atoms): Generator<string, void> {
  if (!cell || volumeOf(Array.from(cell)) === 0) throw new MdlabError("a POSCAR needs a cell.");
  const odd = species.find((name) => !/^[a-z][^!#]*$/i.test(name));
  if (odd) throw new MdlabError(`a POSCAR cannot hold the species ${describe(odd)}.`);
  const starts = [...species.keys()].filter((n) => species[n] !== species[n - 1]);
  const free = arrays.selective_dynamics instanceof NDArray ? arrays.selective_dynamics.toArray() : undefined;
  const groups = [starts.map((n) => species[n]), starts.map((start, n) => (starts[n + 1] ?? count) - start)];
  yield [
    "Written by mdlab",
    "1.0",
    ...[...cell.toArray(), ...groups].map((row) => row.join(" ")),
    ...(free ? ["Selective dynamics"] : []),
    "Cartesian\n",
  ].join("\n");
  const [x, v] = [positions.toArray(), velocities.div(velocityUnit(units)).toArray()];
  yield* inPieces(count, (n) => [...x[n], ...(free?.[n].map((flag) => (flag ? "T" : "F")) ?? [])].join(" "));
  if (v.some((row) => row.some(Boolean))) yield* ["\n", ...inPieces(count, (n) => v[n].join(" "))];
}

export const POSCAR: Format = {
  names: /(?:poscar|contcar)(?!.*\.(?:\w*xyz|pdb|data|dump|csv)$)|\.vasp$/,
  recognises: (head) => head.slice(5, 10).some((line) => /^\s*(?:direct|cartesian)\b/i.test(line)),
  reader: (lines, options) => () => read(lines, options),
  write,
  trajectory: false,
};
