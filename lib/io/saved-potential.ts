/** mdlab's own file for a potential: JSON with the definition of each term. docs/files.md has the format. */
import { checkOptions } from "../base/checks.js";
import { describe, lacksPlace, LocatedError, MdlabError } from "../base/errors.js";
import { type Definition, DEFINITION_KEYS, PAIR_KEYS } from "../potential/definition.js";
import { FormulaPotential } from "../potential/formula-potential.js";
import { isRecord } from "../potential/parameters.js";
import { type Potential, PotentialSum } from "../potential/potential.js";
import { Spline, spline } from "../potential/spline.js";
import { termsOf } from "../potential/traits.js";
import type { Lines } from "./lines.js";

const FORMAT = "mdlab potential";
const VERSION = 1;

const mapValues = (record: object, f: (value: never) => unknown): object =>
  Object.fromEntries(Object.entries(record).map(([key, value]) => [key, f(value as never)]));

export function savedText(potential: Potential): string {
  const plain = (each: Spline | object): object =>
    each instanceof Spline
      ? {
          start: each.start,
          step: each.step,
          values: each.values,
          slopes: each.slopes,
          hold: each.hold || undefined,
        }
      : mapValues(each, plain);
  const terms = termsOf(potential).map((term) => {
    const { energy, cutoff, splines, ...rest } =
      (term as Partial<FormulaPotential>).definition ?? ({} as Definition);
    if (typeof energy !== "string" || typeof cutoff === "function")
      throw new MdlabError(
        `${term.name} has a function in it, and only notation can be saved. Keep it in a module.`,
      );
    return {
      ...rest,
      cutoff: cutoff === Infinity ? "Inf" : cutoff,
      energy: energy.split("\n"),
      splines: splines && plain(splines),
    };
  });
  const text = JSON.stringify({ format: FORMAT, version: VERSION, terms }, null, 2);
  // JSON has no line end within a string, so this finds only lists of numbers.
  return `${text.replace(/\[\n[-+\d.e,\s]*\]/g, (list) => list.replace(/\s+/g, " "))}\n`;
}

function termOf(given: Record<string, unknown>): FormulaPotential {
  checkOptions("a term", given, [...DEFINITION_KEYS, ...PAIR_KEYS]);
  const splineOf = (each: unknown): unknown => {
    if (!isRecord(each)) return each;
    const { values, ...options } = each;
    return Array.isArray(values) ? spline(values, options as never) : mapValues(each, splineOf);
  };
  const { energy, cutoff, splines } = given;
  const text = Array.isArray(energy) ? energy.join("\n") : energy;
  return new FormulaPotential({
    ...given,
    energy: text,
    cutoff: cutoff === "Inf" ? Infinity : cutoff,
    splines: splineOf(splines),
  } as Definition);
}

/** Undefined if the file is not JSON. Nothing in it is run as code. */
export function readSaved(lines: Lines): Potential | undefined {
  const first = Array.from({ length: 20 }, (_, n) => lines.peek(n) ?? "").join("");
  if (!/^\s*\{/.test(first)) return undefined;
  let text = "";
  for (let line = lines.next(); line !== undefined; line = lines.next()) {
    if ((text += `${line}\n`).length > 2e8) throw lines.error("a saved potential may have 200 MB.");
  }
  try {
    const { format, version, terms } = JSON.parse(text);
    if (format !== FORMAT)
      throw new MdlabError(`its format should be "${FORMAT}", but it is ${describe(format)}.`);
    if (version !== VERSION)
      throw new MdlabError(
        `it has version ${describe(version)}, and this mdlab reads version ${VERSION}. Update mdlab.`,
      );
    if (!Array.isArray(terms) || terms.length === 0) throw new MdlabError("it has no terms.");
    return terms.length === 1 ? termOf(terms[0]) : new PotentialSum(terms.map(termOf));
  } catch (error) {
    if (error instanceof SyntaxError) {
      const line = text.slice(0, Number(/position (\d+)/.exec(error.message)?.[1] ?? 0)).split("\n").length;
      throw lines.error(
        `this is not whole JSON: ${describe(error.message)}.`,
        /position/.test(error.message) ? line : 0,
      );
    }
    throw lacksPlace(error) || error instanceof LocatedError
      ? lines.error((error as Error).message, 0)
      : error;
  }
}
