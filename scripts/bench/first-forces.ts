/** Prints the seconds from the text of a formula to its first forces, in a process that has compiled nothing yet. */
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { type Backend, crystal, tersoff } from "mdlab";
import { seconds } from "./measure.js";

const cache = (process.env.XDG_CACHE_HOME = mkdtempSync(join(tmpdir(), "mdlab-bench-")));
const atoms = crystal("diamond", { element: "Si", a: 5.431, cells: 2 });
console.log(seconds(() => tersoff().evaluate(atoms, { backend: process.argv[2] as Backend })));
rmSync(cache, { recursive: true });
