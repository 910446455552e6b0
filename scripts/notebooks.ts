/** Runs the notebooks that are named, or else all, and fails with the error of the first cell that has one. */
import { readdirSync } from "node:fs";
import { executeNotebook } from "../lib/cli/notebook.js";

const all = readdirSync("notebooks").filter((name) => name.endsWith(".ipynb"));
for (const path of process.argv.length > 2 ? process.argv.slice(2) : all.map((name) => `notebooks/${name}`)) {
  const failure = executeNotebook(path);
  console.log(`${path}: ${failure ?? "ran"}`);
  if (failure) process.exitCode = 1;
}
