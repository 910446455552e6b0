/** Heats a silicon crystal with Tersoff's potential, prints the energies and writes a report. */
import { page, plot, read, readPotential, simulate, subplot, thermalize } from "mdlab";

const silicon = read(new URL("../data/silicon.xyz", import.meta.url));
const tersoff = readPotential(new URL("../data/silicon.tersoff", import.meta.url));

const hot = thermalize(silicon.repeat(4), { temperature: 1000, seed: 1 });
const run = simulate(hot, tersoff, { steps: 2000, dt: 0.001, backend: "wasm" });
console.log(String(run));

const series = [run.potentialEnergy, run.totalEnergy, run.temperature, run.pressure];
const figure = subplot(
  2,
  2,
  series.map((values) => plot(run.time, values)),
);
const report = page(`${hot.count} silicon atoms at constant energy`, figure, String(run), String(tersoff));
console.log(`The report is in ${report.save("out/report.html")}`);
