/** Section 5 of the paper: a Stillinger–Weber cluster, driven by the hand-derived forces of the one array F³. */
import { compareForces, crystal, customPotential, plot, simulate, stillingerWeber, thermalize } from "mdlab";
import { stillingerWeberReduced } from "mdlab/paper";

const byHand = customPotential(({ positions }) => stillingerWeberReduced(positions), { name: "F³ by hand" });
const cluster = crystal("diamond", { element: "Si", a: 5.431, cells: [2, 2, 1] }).with({ pbc: false });

const run = simulate(thermalize(cluster, { temperature: 800, seed: 1 }), byHand, { steps: 300, dt: 0.002 });
console.log(String(compareForces(byHand, stillingerWeber(), run.atoms)));

const figure = plot(run.time, [run.potentialEnergy, run.totalEnergy], { title: "32 silicon atoms" });
console.log(figure.save("out/silicon-cluster.html"));
