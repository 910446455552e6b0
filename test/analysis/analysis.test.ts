import assert from "node:assert/strict";
import * as mdlab from "mdlab";
import { randn, rng } from "mdlab/array";
import { close, noise, refuses, silicon } from "../support/physics.js";
import { scratch } from "../support/tools.js";

const { Atoms, crystal, m, simulate, thermalize } = mdlab;
const gas = (seed, count = 400) =>
  new Atoms({ species: "A", positions: noise(count, 5, seed), cell: 10, units: "reduced" });

describe("structure", () => {
  it("an ideal gas has g(r) and S(q) of 1, past half the cell too", () => {
    const frames = Array.from({ length: 30 }, (_, seed) => gas(seed));
    close(mdlab.radialDistribution(frames, { cutoff: 8, bins: 4 }).g, 399 / 400, 0.015);
    close(mdlab.structureFactor(frames, { qMax: 4.5, bins: 2 }).S, 1, 0.08);
    const flat = frames.map((atoms) =>
      atoms.with({ positions: atoms.positions.mul([1, 1, 0]), pbc: [true, true, false] }),
    );
    close(mdlab.radialDistribution(flat, { cutoff: 3, bins: 3, dimensions: 2 }).g, 399 / 400, 0.015);
  });

  it("rock salt has six unlike neighbours and then twelve like ones", () => {
    const { partials } = mdlab.radialDistribution(crystal("rocksalt", { element: ["Na", "Cl"], a: 2 }), {
      cutoff: 1.6,
      bins: 4,
    });
    const counts = (key) => m`${partials[key]}' .* diff((0:0.4:1.6).^3) * 4*pi/3 * 0.5`;
    close(
      m`[${counts("Na Cl")}; ${counts("Na Na")}]`,
      [
        [0, 0, 6, 0],
        [0, 0, 0, 12],
      ],
      1e-12,
    );
  });

  it("a simple cubic crystal has a Bragg peak of N, and nothing before it", () => {
    const { q, S } = mdlab.structureFactor(crystal("sc", { element: "A", a: 1, cells: 2 }), { qMax: 6.5 });
    close(
      m`[${q} / pi, ${S}]`,
      [
        [1, 0],
        [Math.SQRT2, 0],
        [Math.sqrt(3), 0],
        [2, 8],
      ],
      1e-12,
    );
  });

  it("diamond has four neighbours at the tetrahedral angle", () => {
    close(mdlab.bondAngles(silicon(), { cutoff: 3 }).mean, (Math.acos(-1 / 3) * 180) / Math.PI, 1e-10);
    assert.deepEqual([...mdlab.coordination(silicon(), { cutoff: 3 }).fractions], [0, 0, 0, 0, 1]);
  });
});

describe("motion", () => {
  it("Langevin particles diffuse at kT × damping / m, by Einstein and by Green–Kubo, from a run or its file", () => {
    const trajectory = { path: scratch("gas.xyz"), every: 1 };
    const thermostat = mdlab.langevin({ temperature: 2, damping: 0.25 });
    const run = simulate(thermalize(gas(1, 100), { temperature: 2 }), mdlab.externalField({}), {
      steps: 2000,
      dt: 0.05,
      frameEvery: 1,
      thermostat,
      trajectory,
    });
    const { diffusion, msd } = mdlab.meanSquareDisplacement(run, { lags: 50 });
    const { vacf, time, diffusion: integral } = mdlab.velocityAutocorrelation(run, { lags: 30 });
    close([diffusion, integral], 0.5, 0.025);
    close(vacf, m`6 * exp(-${time} / 0.25)`, 0.1);
    close(mdlab.meanSquareDisplacement(trajectory.path, { lags: 50 }).msd, msd, 1e-12);
    refuses(
      () => mdlab.meanSquareDisplacement([0, 1, 3, 4].map((n) => run.frames[n])),
      /frame 2 does not follow/,
    );
  });

  it("an oscillator's spectrum is one line of area 1", () => {
    const atoms = thermalize(gas(1, 5), { temperature: 1 });
    const run = simulate(atoms, mdlab.restraint({ k: (4 * Math.PI) ** 2, positions: atoms.positions }), {
      steps: 4000,
      dt: 0.005,
      frameEvery: 10,
    });
    const { frequency, spectrum } = mdlab.velocityAutocorrelation(run);
    close(m`[~, k] = max(${spectrum}); [${frequency}(k), sum(${spectrum}) * ${frequency}(2)]`, [2, 1], 0.01);
  });
});

describe("series", () => {
  it("the correlation by FFT is the plain sum", () => {
    const [a, b] = [0, 1].map((n) => noise(37, 1, 1).index(":", n));
    const expected = Array.from({ length: 19 }, (_, t) =>
      m`mean(${a}(1:end-${t}) .* ${b}(1+${t}:end))`.get(),
    );
    close(mdlab.timeCorrelation(a, { b, centred: false }).correlation.transpose(), expected, 1e-15);
  });

  it("blocks find the true error of a correlated series", () => {
    rng(1);
    let x = 0;
    const series = randn(200_000, 1)
      .toFloat64Array()
      .map((kick) => (x = 0.9 * x + kick));
    close(mdlab.blockAverage(series, { blocks: 200 }).error / (10 / Math.sqrt(200_000)), 1, 0.15);
  });
});
