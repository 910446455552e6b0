/** Prints the time per atom and the peak memory of one Tersoff run, in a process of its own. */
import { type Backend, simulate } from "mdlab";
import { silicon } from "./systems.js";

const { atoms, potential, dt } = silicon("tersoff", Number(process.argv[2]));
const { seconds } = simulate(atoms, potential, { steps: 100, dt, backend: process.argv[3] as Backend });
console.log(
  JSON.stringify({ perAtom: seconds / atoms.count, megabytes: process.resourceUsage().maxRSS / 1000 }),
);
