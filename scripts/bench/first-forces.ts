/** Prints the seconds from the text of a formula to its first forces, in a process that has compiled nothing yet. */
import { crystal, stillingerWeber, tersoff } from "mdlab";
import { seconds } from "./measure.js";

const atoms = crystal("diamond", { element: "Si", a: 5.431, cells: 2 });
const make = process.argv[2] === "Tersoff" ? tersoff : stillingerWeber;
console.log(seconds(() => make().evaluate(atoms)));
