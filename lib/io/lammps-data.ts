/** LAMMPS data files. Bonds and coefficients are passed over. */
import { mtimes } from "../array/algebra.js";
import { NDArray } from "../array/ndarray.js";
import { Atoms } from "../atoms/atoms.js";
import { UNITS_NAMES } from "../atoms/units.js";
import { describe, MdlabError } from "../base/errors.js";
import { lammpsBox } from "./boxes.js";
import { atLine, type Format, inPieces, MAX_ATOMS, Numbers, type ReaderOptions } from "./frames.js";
import { orderOf, speciesOfType, typesOf } from "./lammps-types.js";
import { elementOf, type Lines, numberOf, wordsOf } from "./lines.js";

/** The columns before x, y and z. */
const STYLES: Record<string, string[]> = {
  atomic: ["id", "type"],
  charge: ["id", "type", "q"],
  ...Object.fromEntries(["molecular", "bond", "angle"].map((name) => [name, ["id", "molecule", "type"]])),
  full: ["id", "molecule", "type", "q"],
};

class Contents {
  count: number | undefined;
  typeCount = Infinity;
  readonly bounds: number[][] = [];
  tilts = [0, 0, 0];
  hint = "";
  readonly masses = new Map<number, number>();
  readonly names = new Map<number, string>();
  readonly tables = new Map<string, { numbers: Numbers; width: number; line: number }>();
}

function readHeaderLine(lines: Lines, words: string[], into: Contents): void {
  const keyword = words
    .filter((word) => /^[a-z]/i.test(word))
    .join(" ")
    .toLowerCase();
  const values = (count: number): number[] =>
    Array.from({ length: count }, (_, n) => lines.number(words[n], keyword));
  if (keyword === "atoms") into.count = lines.whole(words[0], "the count of atoms", 0, MAX_ATOMS);
  else if (keyword === "atom types") into.typeCount = lines.whole(words[0], "the count of types", 0);
  else if (keyword === "xy xz yz") into.tilts = values(3);
  else if (/^([xyz])lo \1hi$/.test(keyword)) into.bounds["xyz".indexOf(keyword[0])] = values(2);
  else if (!/^(bond|angle|dihedral|improper)(s| types)$|^extra .* per atom$/.test(keyword))
    throw lines.error(`${describe(words.join(" "))} is no header line that mdlab knows.`);
}

function readContents(lines: Lines, verbatim: boolean): Contents {
  const into = new Contents();
  let section = "";
  for (let text = lines.next(); text !== undefined; text = lines.next()) {
    const [words, comment = []] = text.split("#").map(wordsOf);
    if (words.length === 0) continue;
    if (/^[a-z]/i.test(words[0]) && words.every((word) => Number.isNaN(numberOf(word)))) {
      section = words.join(" ").toLowerCase();
      if (
        !/^(atoms|velocities|masses|atom type labels|bonds|angles|dihedrals|impropers|.* coeffs|.* labels)$/.test(
          section,
        ) ||
        into.tables.has(section)
      )
        throw lines.error(
          `the section ${describe(words.join(" "))} is ${into.tables.has(section) ? "there twice" : "not one that mdlab knows"}.`,
        );
      if (section === "atoms") into.hint = comment[0]?.toLowerCase().split("/")[0] ?? "";
    } else if (section === "") readHeaderLine(lines, words, into);
    else if (section === "masses" || section === "atom type labels") {
      const type = lines.whole(words[0], "the type", 1, into.typeCount);
      if (section === "masses") into.masses.set(type, lines.number(words[1], "the mass"));
      // A force field's label, such as CA or HO, is not an element, and its mass tells more.
      const name = section === "masses" ? comment[0] : words[1];
      if (name && (verbatim || (/^[A-Z][a-z]?$/.test(name) && elementOf(name)))) into.names.set(type, name);
    } else if (section === "atoms" || section === "velocities") {
      const table = into.tables.get(section) ?? {
        numbers: new Numbers(),
        width: words.length,
        line: lines.line,
      };
      if (words.length !== table.width)
        throw lines.error(
          `this line has ${words.length} columns, and the first of its section has ${table.width}.`,
        );
      for (const word of words)
        table.numbers.push(lines.number(word, `each value in the section of ${section}`));
      into.tables.set(section, table);
    }
  }
  return into;
}

function columnsOf(rows: NDArray, { hint, typeCount }: Contents, style: string | undefined): string[] {
  const areTypes = (column: number): boolean =>
    Array.from(rows.index(":", column)).every(
      (value) => Number.isInteger(value) && value >= 1 && value <= typeCount,
    );
  if (!style && hint && !Object.hasOwn(STYLES, hint))
    throw new MdlabError(
      `the atom style is ${describe(hint)}, and mdlab reads atomic, charge, molecular and full.`,
    );
  const tried = (style ?? hint) ? [style ?? hint] : ["atomic", "charge", "molecular", "full"];
  const fitting = tried.filter(
    (name) => [3, 6].includes(rows.shape[1] - STYLES[name].length) && areTypes(STYLES[name].indexOf("type")),
  );
  if (fitting.length === 1) return STYLES[fitting[0]];
  if (fitting.length > 1)
    throw new MdlabError(`these columns fit the styles ${fitting.join(" and ")}. Give the option style.`);
  throw new MdlabError(
    `these ${rows.shape[1]} columns, with types up to ${typeCount}, do not fit the style ${tried.join(", ")}.`,
  );
}

function read(lines: Lines, given: ReaderOptions): Atoms | undefined {
  if (lines.line > 0) return undefined;
  const title = /^\s*\d+\s+atoms\s*$/i.test(lines.peek() ?? "") ? "" : (lines.next() ?? "");
  const stated = /\bunits\s*=\s*(\w+)/i.exec(title)?.[1].toLowerCase().replace("lj", "reduced");
  if (stated && !UNITS_NAMES.some((name) => name === stated))
    throw lines.error(`the file is in ${stated} units, and mdlab has metal, real and lj.`);
  const options = { ...given, units: (stated as ReaderOptions["units"]) ?? given.units };
  const contents = readContents(lines, /\bmdlab\b/.test(title));
  const { count, bounds, tilts, masses, names, tables } = contents;
  const [table, moving] = [tables.get("atoms"), tables.get("velocities")];
  if (count === undefined || !table || [0, 1, 2].some((n) => !(bounds[n]?.[1] > bounds[n]?.[0])))
    throw lines.error(
      "a data file needs its count of atoms, rising bounds along x, y and z, and a section Atoms.",
      0,
    );
  for (const { numbers, width, line } of tables.values())
    if (numbers.length !== count * width)
      throw lines.error(
        `this section has ${numbers.length / width} lines, but the header counts ${count} atoms.`,
        line,
      );
  const byId = ({ numbers, width }: typeof table): NDArray =>
    numbers.rows(width).index(orderOf(lines, numbers.rows(width).index(":", 0).toFloat64Array()), ":");
  const [rows, velocities] = [byId(table), moving && byId(moving)];
  if (
    moving &&
    velocities &&
    (moving.width !== 4 || velocities.index(":", 0).ne(rows.index(":", 0)).sum().get() > 0)
  )
    throw lines.error("each velocity should be the id of an atom and three numbers.", moving.line);

  return atLine(lines, table.line, () => {
    const columns = columnsOf(rows, contents, options.style);
    const column = (name: string): NDArray | undefined =>
      columns.includes(name) ? rows.index(":", columns.indexOf(name)) : undefined;
    const triple = (first: number): NDArray => rows.index(":", [first, first + 1, first + 2]);
    const [[x, y, z], [xy, xz, yz]] = [bounds.map(([low, high]) => high - low), tilts];
    const cell = [
      [x, 0, 0],
      [xy, y, 0],
      [xz, yz, z],
    ];
    const [types, molecule] = [Array.from(column("type") as NDArray), column("molecule")];
    const species = new Map(
      [...new Set(types)].map((type) => [
        type,
        speciesOfType(lines, options, type, names.get(type), masses.get(type)),
      ]),
    );
    const unweighed = masses.size > 0 ? types.find((type) => !masses.has(type)) : undefined;
    if (unweighed) throw lines.error(`the section Masses has no type ${unweighed}.`, 0);
    return new Atoms({
      species: types.map((type) => species.get(type) as string),
      positions: triple(columns.length).add(
        table.width > columns.length + 3 ? mtimes(triple(columns.length + 3), cell) : 0,
      ),
      velocities: velocities?.index(":", [1, 2, 3]),
      masses: masses.size > 0 ? types.map((type) => masses.get(type) as number) : undefined,
      charges: column("q"),
      cell,
      pbc: /\bpbc = ([TF]{3})/
        .exec(title)?.[1]
        .split("")
        .map((flag) => flag === "T"),
      units: options.units,
      arrays: { id: column("id") as NDArray, type: column("type") as NDArray, ...(molecule && { molecule }) },
    });
  });
}

/** The style is full if the atoms have an array `molecule`, charge if they have charges, and otherwise atomic. */
function* write(atoms: Atoms): Generator<string, void> {
  const { cell, origin, turn } = lammpsBox(atoms);
  const [masses, charges, { molecule }] = [
    atoms.masses.toFloat64Array(),
    atoms.charges.toFloat64Array(),
    atoms.arrays,
  ];
  const { types, firsts } = typesOf(atoms, masses);
  const style = molecule instanceof NDArray ? "full" : charges.some(Boolean) ? "charge" : "atomic";
  const odd = atoms.species.find((name) => name.includes("#"));
  if (odd) throw new MdlabError(`a data file cannot hold the species ${describe(odd)}.`);
  const tilts = [cell[1][0], cell[2][0], cell[2][1]];
  yield [
    `LAMMPS data file from mdlab, units = ${atoms.units.replace("reduced", "lj")}, pbc = ${atoms.pbc.map((flag) => (flag ? "T" : "F")).join("")}\n`,
    `${atoms.count} atoms\n${firsts.length} atom types\n`,
    ...["x", "y", "z"].map((axis, n) => `${origin[n]} ${origin[n] + cell[n][n]} ${axis}lo ${axis}hi`),
    ...(tilts.some(Boolean) ? [`${tilts.join(" ")} xy xz yz`] : []),
    "\nMasses\n",
    ...firsts.map((atom, n) => `${n + 1} ${masses[atom]} # ${atoms.species[atom]}`),
    `\nAtoms # ${style}\n\n`,
  ].join("\n");
  const [x, v] = [atoms.positions, atoms.velocities].map((vectors) => turn(vectors).toArray());
  const before = (n: number): number[] =>
    style === "full"
      ? [(molecule as NDArray).get(n), types[n], charges[n]]
      : style === "charge"
        ? [types[n], charges[n]]
        : [types[n]];
  yield* inPieces(atoms.count, (n) => [n + 1, ...before(n), ...x[n]].join(" "));
  if (!v.some((row) => row.some(Boolean))) return;
  yield "\nVelocities\n\n";
  yield* inPieces(atoms.count, (n) => [n + 1, ...v[n]].join(" "));
}

export const LAMMPS_DATA: Format = {
  names: /\.(?:data|lmp)$|^data\.(?!.*(?:xyz|pdb|csv|dump|txt|dat)$)/,
  recognises: (head) => head.some((line) => /\sxlo\s+xhi\b/i.test(line)),
  reader: (lines, options) => () => read(lines, options),
  write,
  trajectory: false,
};
