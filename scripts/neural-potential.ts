/** Trains a small network on Tersoff's energies of hot silicon, and runs dynamics with it. */
import { crystal, page, plot, plotRun, scatter, simulate, tersoff, thermalize } from "mdlab";
import { cat, mean, std } from "mdlab/array";
import { descriptors, fromTensor, tensorPotential, tf, toTensor } from "mdlab/tfjs";

const options = { cutoff: 3.2, name: "network" };
const silicon = crystal("diamond", { element: "Si", a: 5.431, cells: [2, 1, 1] });
const frames = [600, 1500, 3000].flatMap(
  (temperature) =>
    simulate(thermalize(silicon, { temperature }), tersoff(), { steps: 400, dt: 0.002, frameEvery: 10 })
      .frames,
);
const inputs = cat(0, ...frames.map((atoms) => fromTensor(descriptors(atoms, options))));
const energies = cat(0, ...frames.map((atoms) => tersoff().evaluate(atoms).energies));

const seeded = { kernelInitializer: tf.initializers.glorotNormal({ seed: 1 }) };
const model = tf.sequential({
  layers: [
    tf.layers.dense({ units: 16, activation: "tanh", inputShape: [12], ...seeded }),
    tf.layers.dense({ units: 1, ...seeded }),
  ],
});
const standard = (x: ReturnType<typeof toTensor>): typeof x =>
  x.sub(toTensor(mean(inputs))).div(toTensor(std(inputs)));
for (const rate of [0.02, 0.002]) {
  model.compile({ optimizer: tf.train.adam(rate), loss: "meanSquaredError" });
  await model.fit(standard(toTensor(inputs)), toTensor(energies.sub(mean(energies))), {
    epochs: 40,
    batchSize: 128,
    shuffle: false,
    verbose: 0,
  });
}

const apply = (x: ReturnType<typeof toTensor>): typeof x =>
  (model.apply(standard(x)) as typeof x).add(mean(energies).get());
const network = tensorPotential({ apply }, options);
const run = simulate(thermalize(silicon, { temperature: 1000, seed: 7 }), network, { steps: 200, dt: 0.001 });

const [exact, learnt] = [tersoff(), network].map((pot) => pot.evaluate(run.atoms).forces.index(":"));
const error = std(learnt.sub(exact)).get();
console.log(
  `On a new structure the forces are off by ${error.toFixed(3)} eV/Å, of ${std(exact).get().toFixed(3)} eV/Å.`,
);
const parity = scatter(exact, learnt, { xlabel: "Tersoff force (eV/Å)", ylabel: "Network force (eV/Å)" }).add(
  plot(exact, exact, "k-"),
);
console.log(page("A neural potential for silicon", parity, plotRun(run)).save("out/neural-potential.html"));
