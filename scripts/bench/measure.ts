/** What the benchmarks share. */
import { execFileSync } from "node:child_process";

export const REPEATS = 3;

export const median = (values: readonly number[]): number =>
  values.toSorted((a, b) => a - b)[values.length >> 1];

/** The median time of each contender. They take turns, so that a busy moment of the machine hits all alike. */
export function race(contenders: readonly (() => number)[], repeats = REPEATS): number[] {
  const rounds = Array.from({ length: repeats }, () => contenders.map((contender) => contender()));
  return contenders.map((_, n) => median(rounds.map((round) => round[n])));
}

export function seconds(action: () => unknown): number {
  const start = performance.now();
  action();
  return (performance.now() - start) / 1000;
}

export const figure = (value: number): string => String(Number(value.toPrecision(3)));

/** Prints a Markdown table, each row as soon as it is measured. */
export function printTable(
  title: string,
  headings: readonly string[],
  rows: Iterable<readonly (string | number)[]>,
): void {
  const line = (cells: readonly (string | number)[]): string =>
    `| ${cells.map((cell) => (typeof cell === "number" ? figure(cell) : cell)).join(" | ")} |`;
  console.log(`\n${title}\n\n${line(headings)}\n${line(headings.map(() => "---"))}`);
  for (const row of rows) console.log(line(row));
}

/** Runs a module in a process of its own, and gives the JSON that it prints. */
export function inFreshProcess<T>(module: URL, ...args: string[]): T {
  return JSON.parse(
    execFileSync(process.execPath, ["--import", "tsx", module.pathname, ...args], { encoding: "utf8" }),
  ) as T;
}
