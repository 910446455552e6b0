// Mocha's own report, and then the counts in one plain line.
const { reporters } = process.getBuiltinModule("node:module").createRequire(__filename)("mocha");

module.exports = class extends reporters.Spec {
  constructor(runner, options) {
    super(runner, options);
    runner.once("end", () => {
      const { passes, failures, pending } = this.stats;
      console.log(`${passes} passed, ${failures} failed, ${pending} skipped`);
    });
  }
};
