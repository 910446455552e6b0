import { LocatedError } from "../base/errors.js";

/** A piece of notation. `name` is what error messages call it. */
export interface Source {
  readonly name: string;
  readonly text: string;
  /** Where the `${}` of a template stand in the text. */
  readonly slots?: readonly number[];
}

/** What stands in the text, and in error messages, for a `${}`. */
export const SLOT_TEXT = "${…}";

/** An error that shows the line, with a mark under position `at`. */
export function errorAt({ name, text }: Source, at: number, message: string): LocatedError {
  const start = text.slice(0, at).lastIndexOf("\n") + 1;
  const end = text.indexOf("\n", at);
  // A template usually opens with a line break, and nobody counts that as a line.
  const line = text
    .slice(0, start)
    .replace(/^[ \t\r]*\n/, "")
    .split("\n").length;
  const printable = (part: string): string => part.replace(/[\p{Cc}\p{Zl}\p{Zp}]/gu, " ");
  const before = printable(text.slice(Math.max(start, at - 80), at)).trimStart();
  const after = printable(text.slice(at, Math.min(end < 0 ? text.length : end, at + 80))).trimEnd();
  return new LocatedError(
    `${name}, line ${line}: ${message}\n  ${before}${after}\n  ${" ".repeat(before.length)}^`,
  );
}
