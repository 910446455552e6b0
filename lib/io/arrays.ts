/** Arrays in files: NumPy's .npy, and text in the form of Octave's `save` and `load`. */
import { type ArrayInput, NDArray } from "../array/ndarray.js";
import { countOf, formatShape } from "../array/views.js";
import { describe, LocatedError, within } from "../base/errors.js";
import { checkPath, onFile, type Path, writeWhole } from "../base/files.js";
import { builtin } from "../base/node.js";
import { inPieces, Numbers } from "./frames.js";
import { type Lines, withLines, wordsOf } from "./lines.js";
import { cellsOf } from "./table.js";

const MAGIC = "\x93NUMPY";

const READERS: Record<string, (view: DataView, at: number, little: boolean) => number> = {
  f8: (view, at, little) => view.getFloat64(at, little),
  f4: (view, at, little) => view.getFloat32(at, little),
  i8: (view, at, little) => Number(view.getBigInt64(at, little)),
  i4: (view, at, little) => view.getInt32(at, little),
  u1: (view, at) => view.getUint8(at),
  b1: (view, at) => view.getUint8(at),
};

function readNpy(path: string): NDArray {
  const bytes = onFile("read", path, () => builtin("node:fs").readFileSync(path));
  const refuse = (cause: string): Error => new LocatedError(`${path}: ${cause}.`);
  if (bytes.length < 12 || bytes.toString("latin1", 0, 6) !== MAGIC) throw refuse("this is not a NumPy file");
  const start = bytes[6] === 1 ? 10 + bytes.readUInt16LE(8) : 12 + bytes.readUInt32LE(8);
  const header = bytes.toString("latin1", 10, Math.min(start, 1e5));
  const [[, order, kind = ""] = [], lengths] = [
    /'descr':\s*'([<>|=])(\w+)'/.exec(header) ?? undefined,
    /'shape':\s*\(([\d,\s]*)\)/.exec(header)?.[1],
  ];
  if (!Object.hasOwn(READERS, kind) || lengths === undefined)
    throw refuse(`its type is ${describe(kind)}, and mdlab reads ${Object.keys(READERS).join(", ")}`);
  const [shape, size] = [(lengths.match(/\d+/g) ?? []).map(Number), Number(kind[1])];
  if (start + size * countOf(shape) !== bytes.length)
    throw refuse(`its length is not that of a ${formatShape(shape)} array`);
  const view = new DataView(bytes.buffer, bytes.byteOffset + start);
  const values = new Float64Array(countOf(shape)).map((_, n) => READERS[kind](view, n * size, order !== ">"));
  const axes = [...shape, 1, 1].slice(0, Math.max(shape.length, 2));
  const array = /'fortran_order':\s*True/.test(header)
    ? NDArray.from(values, axes)
    : NDArray.from(values, axes.toReversed()).permute([...axes.keys()].reverse());
  return kind === "b1" ? array.ne(0) : array;
}

function readText(lines: Lines): NDArray {
  const header = new Map<string, string>();
  for (let found; (found = /^\s*(?:[#%]\s*(?:(\w+):(.*))?|$)/.exec(lines.peek() ?? "x")); lines.next())
    if (found[1]) header.set(found[1], found[2].trim());
  const type = header.get("type") ?? "matrix";
  if (!/^(bool )?matrix$|^(scalar|bool)$/.test(type))
    throw lines.error(`it holds a ${describe(type)}, not an array. In Octave, save full(double(x)).`);
  const shape = header.has("ndims")
    ? wordsOf(lines.next() ?? "").map((word) => lines.whole(word, "each length"))
    : header.has("rows")
      ? [Number(header.get("rows")), Number(header.get("columns"))]
      : undefined;
  const numbers = new Numbers();
  let width = 0;
  for (const cells of cellsOf(lines)) {
    if (cells.length !== (width ||= cells.length))
      throw lines.error(`this line has ${cells.length} values, and the first has ${width}.`);
    for (const cell of cells)
      numbers.push(
        /^[-+]?inf$/i.test(cell)
          ? Number(cell.replace(/inf/i, "Infinity"))
          : /^nan?$/i.test(cell)
            ? NaN
            : lines.number(cell, "each value"),
      );
  }
  const expected = shape ? countOf(shape) : header.has("type") ? 1 : numbers.length || 1;
  if (numbers.length !== expected)
    throw lines.error(
      `expected one array of ${shape ? formatShape(shape) : "numbers"}, but there are ${numbers.length} values.`,
      0,
    );
  const array =
    header.has("ndims") || expected === 0 ? NDArray.from(numbers.values(), shape) : numbers.rows(width);
  return type.startsWith("bool") ? array.ne(0) : array;
}

/** An array from a .npy file, or from text: a table of numbers, or one variable as Octave saves it. */
export function readArray(path: Path): NDArray {
  const file = checkPath("readArray", path);
  return within(file, () => (/\.npy$/i.test(file) ? readNpy(file) : withLines(file, readText)));
}

/** Writes .npy for NumPy, a matrix as .csv, or under any other name the text that Octave's `load` reads as `x`. */
export function writeArray(path: Path, x: ArrayInput): void {
  const [file, array] = [checkPath("writeArray", path), NDArray.from(x)];
  const [values, logical, { shape }] = [array.toFloat64Array(), array.dtype === "logical", array];
  const text = (value: number): string => String(value).replace("Infinity", "Inf");
  if (/\.npy$/i.test(file)) {
    const fields = `{'descr': '${logical ? "|b1" : "<f8"}', 'fortran_order': True, 'shape': (${shape.join(", ")}), }`;
    const length = 64 * Math.ceil((fields.length + 11) / 64) - 10;
    const header = Buffer.from(
      `${MAGIC}\x01\x00${String.fromCharCode(length & 255, length >> 8)}${fields.padEnd(length - 1)}\n`,
      "latin1",
    );
    return writeWhole(file, [header, logical ? Uint8Array.from(values) : new Uint8Array(values.buffer)]);
  }
  if (!/\.csv$/i.test(file))
    return writeWhole(file, [
      `# name: x\n# type: ${logical ? "bool " : ""}matrix\n# ndims: ${shape.length}\n ${shape.join(" ")}\n`,
      ...inPieces(values.length, (n) => ` ${text(values[n])}`),
    ]);
  if (shape.length > 2)
    throw new LocatedError(`${file}: CSV holds a matrix, but this is ${formatShape(shape)}.`);
  writeWhole(
    file,
    inPieces(shape[0], (n) => Array.from(array.index(n, ":"), text).join()),
  );
}
