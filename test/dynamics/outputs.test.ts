import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { copyFileSync, existsSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { setTimeout as pause } from "node:timers/promises";
import * as mdlab from "mdlab";
import { seededRandom } from "../../lib/base/random.js";
import { onCompiled } from "../support/backends.js";
import { close, refuses, silicon } from "../support/physics.js";
import { MDLAB, mdlab as cli, ROOT, scratch, scratchFolder, SOURCE_ENV } from "../support/tools.js";

const { langevin, readCheckpoint, readFrames, simulate, tersoff, thermalize } = mdlab;
const hot = thermalize(silicon(2), { temperature: 6000, seed: 1 });
const SILICON = [`${ROOT}/data/silicon.xyz`, "-p", `${ROOT}/data/silicon.tersoff`];

describe("checkpoints", () => {
  const settings = { temperature: 5000, damping: 0.1 };
  const lj = mdlab.lennardJones({ epsilon: 0.01, sigma: 2 });
  const barostat = mdlab.noseHooverBarostat({ pressure: 0, damping: 0.5, cell: "flexible" });
  onCompiled("a resumed run has the bits of one that had no checkpoint", (backend) => {
    for (const parts of [
      { thermostat: langevin(settings), threads: 2 },
      { thermostat: mdlab.noseHoover(settings), barostat },
      { thermostat: mdlab.bussi(settings), integrator: "gear" },
      { thermostat: mdlab.andersen(settings), integrator: mdlab.respa({ fast: tersoff(), substeps: 2 }) },
    ]) {
      const [checkpoint, options] = [scratch("run.checkpoint"), { dt: 0.001, backend, ...parts }];
      const go = (more) => simulate(hot, tersoff().add(lj), { ...options, ...more });
      go({ steps: 137, checkpoint });
      const [whole, resumed] = [go({ steps: 300 }), go({ steps: 300, checkpoint, resume: true })];
      close(resumed.atoms.velocities, whole.atoms.velocities, 0);
      close(resumed.conservedEnergy, whole.conservedEnergy, 0);
      close(readCheckpoint(checkpoint).positions, whole.atoms.positions, 0);
    }
  });

  it("one that exists, is damaged or is of another run is refused, and stays as it is", () => {
    const options = { steps: 3, dt: 0.001, checkpoint: scratch("a.checkpoint") };
    simulate(hot, tersoff(), options);
    const bytes = readFileSync(options.checkpoint);
    refuses(() => simulate(hot, tersoff(), options), /exists. Give resume/);
    refuses(
      () => simulate(hot, tersoff().with({ A: 3000 }), { ...options, resume: true }),
      /another run: the first potential energy/,
    );
    refuses(
      () => simulate(hot, tersoff(), { ...options, resume: true, thermostat: mdlab.bussi(settings) }),
      /another run/,
    );
    assert.deepEqual(readFileSync(options.checkpoint), bytes);
    writeFileSync(options.checkpoint, bytes.with(2000, bytes[2000] ^ 1));
    refuses(() => readCheckpoint(options.checkpoint), /checksum is wrong/);
  });

  it("one of version 1 resumes", () => {
    const checkpoint = scratch("a.checkpoint");
    copyFileSync(`${ROOT}/test/samples/run-v1.checkpoint`, checkpoint);
    assert.equal(readCheckpoint(checkpoint).info.step, 5);
    const go = (more) =>
      simulate(thermalize(silicon(), { temperature: 300 }), tersoff(), {
        steps: 9,
        dt: 0.001,
        thermostat: langevin(settings),
        barostat,
        ...more,
      });
    close(go({ checkpoint, resume: true }).atoms.positions, go().atoms.positions, 1e-12);
  });
});

describe("a run that is cut off", () => {
  const flags = (folder, steps) => [
    ...[
      "run",
      ...SILICON,
      ...`--steps ${steps} --temperature 2000 --thermostat langevin --backend wasm --trajectory-every 7 --checkpoint-every 150 --sample-every 100 --resume`.split(
        " ",
      ),
    ],
    ...["trajectory", "log", "checkpoint", "out"].flatMap((name) => [
      `--${name}`,
      `${folder}/${name}.${name === "log" ? "csv" : "xyz"}`,
    ]),
  ];
  const size = (folder) => statSync(`${folder}/trajectory.xyz`, { throwIfNoEntry: false })?.size ?? 0;
  async function interrupt(folder, steps, signal, delay) {
    const before = size(folder);
    const child = spawn(MDLAB[0], [...MDLAB.slice(1), ...flags(folder, steps)], {
      env: SOURCE_ENV,
      stdio: "ignore",
    });
    const ended = once(child, "exit");
    while (size(folder) <= before && child.exitCode === null) await pause(2);
    await pause(delay);
    child.kill(signal);
    return ended;
  }

  it("by kill -9 at random moments has no frame missing or repeated", async () => {
    const [broken, whole, { uniform }] = [scratchFolder(), scratchFolder(), seededRandom(1)];
    for (let n = 0; n < 4; n++)
      assert.equal((await interrupt(broken, 30_000, "SIGKILL", 80 * uniform()))[1], "SIGKILL");
    for (const folder of [broken, whole]) assert.equal(cli(...flags(folder, 30_000)).status, 0);
    for (const name of ["trajectory.xyz", "log.csv", "out.xyz"])
      assert.ok(readFileSync(`${broken}/${name}`).equals(readFileSync(`${whole}/${name}`)), name);
    assert.deepEqual(
      Array.from(readFrames(`${broken}/trajectory.xyz`), ({ info }) => info.step),
      [...mdlab.m`0:7:30000`],
    );
  });

  it("by Ctrl-C leaves its last state in the checkpoint and the output", async () => {
    const folder = scratchFolder();
    assert.equal((await interrupt(folder, 1e8, "SIGINT", 200))[0], 130);
    close(mdlab.read(`${folder}/out.xyz`).positions, readCheckpoint(`${folder}/checkpoint.xyz`).positions, 0);
  });

  (existsSync("/dev/full") ? it : it.skip)("by a full disk says so (needs /dev/full)", () => {
    refuses(
      () => simulate(hot, tersoff(), { steps: 9, dt: 0.001, log: "/dev/full" }),
      /cannot write \/dev\/full: the disk is full/,
    );
  });

  it("by a blow-up gives a good state, and keeps its checkpoint", () => {
    const checkpoint = { path: scratch("a.checkpoint"), every: 50 };
    const observers = [(state) => state.step === 230 && state.scaleVelocities(1e4)];
    assert.throws(
      () => simulate(hot, tersoff(), { steps: 300, dt: 0.001, checkpoint, observers }),
      ({ message, atoms }) =>
        /^Step 231: the run has blown up.*has step 200/.test(message) &&
        atoms.info.step === 200 &&
        !close(atoms.positions, readCheckpoint(checkpoint.path).positions, 0),
    );
  });

  it("frames that would not fit in memory are refused at the start", () => {
    refuses(() => simulate(hot, tersoff(), { steps: 1e7, dt: 0.001, frameEvery: 1 }), /the limit is 1 GB/);
  });
});
