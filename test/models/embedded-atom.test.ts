import assert from "node:assert/strict";
import { crystal, embeddedAtom, m, potential, readPotential, spline } from "mdlab";
import { onAll } from "../support/backends.js";
import { randomAtoms } from "../support/formulas.js";
import { agrees, lammps } from "../support/lammps.js";
import {
  close,
  cluster,
  matchesDifferences,
  rattled,
  refuses,
  sameResult,
  warningsOf,
} from "../support/physics.js";
import { itWith, POTENTIALS, scratch } from "../support/tools.js";

const table = (f, end, count = 2001, start = 0) =>
  spline(f(m`linspace(${start}, ${end}, ${count})`), { start, step: (end - start) / (count - 1) });
const copper = rattled(crystal("fcc", { element: "Cu", a: 3.6, cells: 2 }));

describe("splines", () => {
  it("a cubic is met exactly, and goes on straight past the end", () => {
    const cubic = spline([0, 1, 8], { step: 1, slopes: [0, 3, 12] });
    close(cubic.at([0.5, 1.5, 3, -1]), [0.125, 3.375, 20, 0], 1e-15);
  });

  onAll("in any formula, give what the tabulated functions give", (backend) => {
    const energy = "sum(f(r), 2) + sum(sum(distinct .* f(r) .* f(permute(r, [1 3 2])) .* g(cosTheta), 3), 2)";
    const splines = { f: table((r) => m`(3 - ${r}).^3`, 3.5), g: table((x) => x.sin(), 1.1, 2001, -1.1) };
    const exact = potential({ cutoff: 3, energy: `f = @(r) (3 - r).^3; g = @sin; ${energy}` });
    sameResult(
      potential({ cutoff: 3, splines, energy }).evaluate(randomAtoms(4), { backend }),
      exact.evaluate(randomAtoms(4)),
      1e-9,
    );
  });

  onAll("a density past its table has forces that match its energy, and one warning", (backend) => {
    const eam = (end) =>
      embeddedAtom({
        F: table((x) => x.pow(2), end),
        rho: table((r) => m`(4 - ${r}).^3`, 4),
        rphi: table((r) => m`(4 - ${r}).^4`, 4),
        cutoff: 4,
      });
    assert.deepEqual(
      warningsOf(() => eam(200).evaluate(copper, { backend })),
      [],
    );
    const warnings = warningsOf(() => matchesDifferences(eam(5), copper, { backend }));
    assert.equal(warnings.length, 1);
    assert.match(warnings[0], /straight line/);
  });

  onAll("one that holds keeps its last value and its last slope", (backend) => {
    const pot = potential({
      cutoff: 9,
      splines: { f: spline([0, 2, 4], { step: 1, hold: true }) },
      energy: "sum(f(r), 2) / 2",
    });
    const { energy, forces } = pot.evaluate(
      cluster([
        [0, 0, 0],
        [3, 0, 0],
      ]),
      { backend },
    );
    close([energy, forces.get(0, 0)], [4, 2], 1e-15);
  });

  it("refuse what is no table", () => {
    refuses(() => spline([1, NaN], { step: 1 }), /element 1 of the values is NaN/);
    refuses(
      () => potential({ cutoff: 1, splines: { f: [1, 2] }, energy: "sum(f(r), 2)" }),
      /spline f: expected spline/,
    );
  });
});

describe("EAM files", () => {
  itWith("lammps")("a Finnis–Sinclair alloy agrees with LAMMPS", () => {
    const file = `${POTENTIALS}/NiAlH_jea.eam.fs`;
    const alloy = copper.with({
      species: copper.species.map((_, n) => ["Ni", "Al", "Ni", "H", "Ni"][n % 5]),
    });
    agrees(
      readPotential(file).evaluate(alloy),
      lammps(alloy, `pair_style eam/fs\npair_coeff * * ${file} Ni Al H`),
    );
  });

  const five = "1 2 3 4 5\n";
  const setfl = (tables) =>
    `a\nb\nc\n2 Cu Ni\n5 100 5 1 4\n29 63.5 3.6 fcc\n${tables}28 58.7 3.5 fcc\n${five.repeat(5)}`;

  it("the kind is found from the content", () => {
    const [named, unnamed] = ["a.eam.alloy", "table.txt"].map((name) =>
      readPotential(scratch(name, setfl(five + five))).evaluate(copper),
    );
    sameResult(unnamed, named, 0);
  });

  it("a value too many or too few is named, and never shifts the tables", () => {
    refuses(
      () => readPotential(scratch("a.eam.alloy", setfl(`${five}1 2 3 4 5 6\n`))),
      /line 8: there are 1 more values than the header counts for the tables of Cu/,
    );
    refuses(
      () => readPotential(scratch("a.eam.alloy", setfl(`${five}${five}6\n`))),
      /line 9: expected the atomic number and mass of Ni/,
    );
    refuses(
      () => readPotential(scratch("a.eam.alloy", setfl(`${five}1 2 3 4\n`))),
      /line 9: there are 3 more values/,
    );
    refuses(
      () => readPotential(scratch("a.eam.alloy", setfl(five + five).slice(0, -4))),
      /ends after 3 of the 5 values of the pair Ni Ni/,
    );
  });
});
