/** LAMMPS dump files, of the styles atom and custom. */
import { mtimes } from "../array/algebra.js";
import { NDArray } from "../array/ndarray.js";
import { Atoms, type Column } from "../atoms/atoms.js";
import { UNITS_NAMES, type UnitsName } from "../atoms/units.js";
import { checkChoice } from "../base/checks.js";
import { describe, MdlabError } from "../base/errors.js";
import { lammpsBox } from "./boxes.js";
import {
  atLine,
  endsInCutNumber,
  type Format,
  inPieces,
  MAX_ATOMS,
  Numbers,
  type ReaderOptions,
  Unfinished,
} from "./frames.js";
import { orderOf, speciesOfType, typesOf } from "./lammps-types.js";
import { type Lines, speciesOf } from "./lines.js";

interface Header {
  count?: number;
  cell?: number[][];
  origin?: number[];
  pbc?: boolean[];
  readonly info: Record<string, number>;
}

function nextWords(lines: Lines): string[] {
  const words = lines.words();
  if (!words || lines.unfinished) throw new Unfinished("it has none of its atoms");
  return words;
}

/** How far the tilts carry the box below and above its edges along x, y and z. A dump's bounds include that. */
const overhangs = ([xy, xz, yz]: number[]): number[][] =>
  [[0, xy, xz, xy + xz], [0, yz], [0]].map((each) => [Math.min(...each), Math.max(...each)]);

function readBox(lines: Lines, flags: string[]): Omit<Header, "info"> {
  if (flags.includes("abc")) throw lines.error("mdlab does not read the box of `triclinic/general`.");
  const rows = [0, 1, 2]
    .map(() => nextWords(lines))
    .map((words) =>
      [0, 1, 2].map((n) => (n < 2 || flags.includes("xy") ? lines.number(words[n], "each bound") : 0)),
    );
  const [xy, xz, yz] = rows.map((row) => row[2]);
  const edges = overhangs([xy, xz, yz]).map(([below, above], n) => [rows[n][0] - below, rows[n][1] - above]);
  const [[x, y, z], kinds] = [
    edges.map(([low, high]) => high - low),
    flags.filter((flag) => /^[pfsm]{2}$/.test(flag)),
  ];
  if (!(x > 0 && y > 0 && z > 0)) throw lines.error("the bounds do not rise.");
  return {
    cell: [
      [x, 0, 0],
      [xy, y, 0],
      [xz, yz, z],
    ],
    origin: edges.map(([low]) => low),
    pbc: [0, 1, 2].map((n) => (kinds[n] ?? "pp") === "pp"),
  };
}

function readAtoms(
  lines: Lines,
  names: string[],
  { count, cell, origin, pbc, info }: Header,
  options: ReaderOptions,
  later: boolean,
): Atoms {
  if (count === undefined || !cell || !origin)
    throw lines.error("the count of atoms and the box must come before the atoms.");
  const [{ line }, numbers, elements, named] = [
    lines,
    new Numbers(),
    [] as string[],
    names.indexOf("element"),
  ];
  for (let atom = 0, above: string[] | undefined; atom < count; atom++) {
    const words = lines.words();
    if (
      !words ||
      (words.length < names.length && lines.unfinished) ||
      (later && endsInCutNumber(lines, words, above))
    )
      throw new Unfinished(`it has ${atom} of its ${count} atoms`);
    if (words.length !== names.length)
      throw lines.error(
        `expected ${names.length} columns (${names.join(" ")}), but there are ${words.length}.`,
      );
    for (let n = 0; n < words.length; n++)
      numbers.push(n === named ? elements.push(speciesOf(words[n])) - 1 : lines.number(words[n], names[n]));
    above = words;
  }
  const unsorted = numbers.rows(names.length);
  const rows = names.includes("id")
    ? unsorted.index(orderOf(lines, unsorted.index(":", names.indexOf("id")).toFloat64Array()), ":")
    : unsorted;
  const left = new Set(names);
  const take = (...wanted: string[]): NDArray | undefined =>
    wanted.every((name) => names.includes(name))
      ? rows.index(
          ":",
          wanted.map((name) => (left.delete(name), names.indexOf(name))),
        )
      : undefined;
  const triple = (prefix: string, suffix = ""): NDArray | undefined =>
    take(...["x", "y", "z"].map((axis) => prefix + axis + suffix));

  return atLine(lines, line, () => {
    const [unwrapped, scaledUnwrapped, wrapped, scaled] = ["u", "su", "", "s"].map((suffix) =>
      triple("", suffix),
    );
    const cartesian = (fractions?: NDArray): NDArray | undefined =>
      fractions && mtimes(fractions, cell).add(origin);
    const images = triple("i");
    const positions =
      unwrapped ??
      cartesian(scaledUnwrapped) ??
      (wrapped ?? cartesian(scaled))?.add(images ? mtimes(images, cell) : 0);
    const [element, types, masses, forces] = [
      take("element"),
      names.includes("type") ? rows.index(":", names.indexOf("type")) : undefined,
      take("mass"),
      triple("f"),
    ];
    if (!positions || !(element ?? types))
      throw new MdlabError(`the columns have no ${positions ? "type or element" : "x, y and z"}.`);
    const known = new Map<number, string>();
    const ofType = (type: number, atom: number): string =>
      known.get(type) ??
      (known
        .set(type, speciesOfType(lines, options, type, undefined, masses?.get(atom)))
        .get(type) as string);
    const species =
      element && !(types && options.species)
        ? Array.from(element, (row) => elements[row])
        : Array.from(types as NDArray, ofType);
    const [velocities, charges] = [triple("v"), take("q")];
    const arrays: Record<string, Column> = Object.fromEntries(
      [...left].map((name) => [name === "mol" ? "molecule" : name, take(name) as NDArray]),
    );
    return new Atoms({
      species,
      positions,
      velocities,
      masses,
      charges,
      cell,
      pbc,
      info,
      units: options.units,
      arrays: { ...arrays, ...(forces && { forces }) },
    });
  });
}

function reader(lines: Lines, given: ReaderOptions): () => Atoms | undefined {
  const options = { ...given };
  return () => {
    const [later, header] = [lines.line > 0, { info: {} } as Header];
    for (let words = lines.words(/#/); words; words = nextWords(lines)) {
      const item = words.join(" ").toLowerCase();
      if (lines.unfinished) throw new Unfinished("it has none of its atoms");
      if (item.startsWith("item: atoms"))
        return readAtoms(
          lines,
          words.slice(2).map((name) => (name.includes("_") ? name : name.toLowerCase())),
          header,
          options,
          later,
        );
      if (item.startsWith("item: box bounds")) Object.assign(header, readBox(lines, item.split(" ")));
      else if (item === "item: timestep") header.info.step = lines.whole(nextWords(lines)[0], "the step");
      else if (item === "item: time") header.info.time = lines.number(nextWords(lines)[0], "the time");
      else if (item === "item: number of atoms")
        header.count = lines.whole(nextWords(lines)[0], "the count of atoms", 0, MAX_ATOMS);
      else if (item === "item: units")
        options.units = atLine(lines, lines.line + 1, () =>
          checkChoice<UnitsName>(
            "the units",
            nextWords(lines)[0].toLowerCase().replace("lj", "reduced"),
            UNITS_NAMES,
          ),
        );
      else throw lines.error(`expected an ITEM of a dump, but found ${describe(words.join(" "))}.`);
    }
    return undefined;
  };
}

function* write(atoms: Atoms, frame: number): Generator<string, void> {
  const { cell, origin, turn } = lammpsBox(atoms);
  const [{ types }, { step, time }, { forces }] = [typesOf(atoms), atoms.info, atoms.arrays];
  const tilts = [cell[1][0], cell[2][0], cell[2][1]];
  const tilted = tilts.some(Boolean);
  const any = (array: NDArray): NDArray | undefined =>
    array.toFloat64Array().some(Boolean) ? array : undefined;
  const optional = {
    "vx vy vz": any(turn(atoms.velocities)),
    "fx fy fz": forces instanceof NDArray ? turn(forces) : undefined,
    q: any(atoms.charges),
    mass: atoms.ownMasses,
  };
  const columns = Object.entries({ "x y z": turn(atoms.positions), ...optional }).flatMap(([name, array]) =>
    array ? [{ name, rows: array.toArray() }] : [],
  );
  yield [
    ...(frame === 0 && atoms.units !== "metal" ? ["ITEM: UNITS", atoms.units.replace("reduced", "lj")] : []),
    ...(typeof time === "number" ? ["ITEM: TIME", time] : []),
    ...[
      "ITEM: TIMESTEP",
      Number.isSafeInteger(step) ? Number(step) : frame,
      "ITEM: NUMBER OF ATOMS",
      atoms.count,
    ],
    `ITEM: BOX BOUNDS ${tilted ? "xy xz yz " : ""}${atoms.pbc.map((flag) => (flag ? "pp" : "ff")).join(" ")}`,
    ...overhangs(tilts).map(([below, above], n) =>
      [origin[n] + below, origin[n] + cell[n][n] + above, ...(tilted ? [tilts[n]] : [])].join(" "),
    ),
    `ITEM: ATOMS id type element ${columns.map(({ name }) => name).join(" ")}\n`,
  ].join("\n");
  yield* inPieces(atoms.count, (n) =>
    [n + 1, types[n], atoms.species[n], ...columns.flatMap(({ rows }) => rows[n])].join(" "),
  );
}

export const LAMMPS_DUMP: Format = {
  names: /\.(?:dump|lammpstrj)$|^dump\.(?!.*(?:xyz|pdb|csv)$)/,
  recognises: (head) => head.slice(0, 3).some((line) => /^\s*ITEM:/i.test(line)),
  reader,
  write,
  trajectory: true,
};
