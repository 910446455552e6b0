import assert from "node:assert/strict";
import { execSync, spawn, spawnSync } from "node:child_process";
import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { executeNotebook } from "../../lib/cli/notebook.js";
import { inBrowser } from "../support/browser.js";
import { itWith, MDLAB, ROOT, scratchFolder, SOURCE_ENV } from "../support/tools.js";

/** A project of a user's with mdlab and tslab installed, and one notebook. */
function project(code) {
  const folder = scratchFolder();
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(ROOT, join(folder, "node_modules/mdlab"));
  symlinkSync(join(ROOT, "node_modules/tslab"), join(folder, "node_modules/tslab"));
  const cells = code.map((source) => ({
    cell_type: "code",
    metadata: {},
    execution_count: null,
    outputs: [],
    source,
  }));
  const metadata = { kernelspec: { name: "tslab", display_name: "TypeScript" } };
  writeFileSync(join(folder, "a.ipynb"), JSON.stringify({ cells, metadata, nbformat: 4, nbformat_minor: 4 }));
  return folder;
}

describe("notebooks", () => {
  it("with no Jupyter, the command says what to install", () => {
    const { status, stderr } = spawnSync(MDLAB[0], [...MDLAB.slice(1), "notebook"], {
      encoding: "utf8",
      env: { ...SOURCE_ENV, PATH: scratchFolder() },
    });
    assert.equal(status, 1);
    assert.match(stderr, /apt install jupyter-notebook/);
  });

  itWith("jupyter")("a failing cell is reported with its own error", () => {
    assert.match(
      executeNotebook(join(project(["1", 'throw new Error("out of " + "cheese")']), "a.ipynb")),
      /cell 2:[^]*out of cheese/,
    );
  });

  itWith("jupyter", "chromium")("a figure and a view draw themselves in a running Jupyter", async () => {
    execSync("npm run build", { cwd: ROOT, stdio: "ignore" });
    const cwd = project([
      'import { crystal, plot, view } from "mdlab"; plot([1, 4, 9], "o")',
      'view(crystal("diamond", { element: "Si", a: 5.4 }))',
    ]);
    const flags = ["--no-browser", "--allow-root", "--ip=127.0.0.1"];
    const env = { ...SOURCE_ENV, JUPYTER_RUNTIME_DIR: cwd, JUPYTER_DATA_DIR: cwd };
    const server = spawn(MDLAB[0], [...MDLAB.slice(1), "notebook", ...flags], { cwd, env, detached: true });
    try {
      let log = "";
      const [, base, token] = await new Promise((resolve) =>
        server.stderr.on("data", (text) => {
          const found = /(http:\/\/127\.0\.0\.1:\d+)\/\S*token=(\w+)/.exec((log += text));
          if (found) resolve(found);
        }),
      );
      await inBrowser(`${base}/notebooks/a.ipynb?token=${token}`, async (page) => {
        await page.waitForFunction("window.Jupyter?.notebook?.kernel?.info_reply?.language_info", null, {
          timeout: 60_000,
        });
        await page.evaluate("Jupyter.notebook.execute_all_cells()");
        await page.locator(".mdlab canvas").waitFor({ timeout: 60_000 });
        await page.locator(".mdlab .point").nth(2).waitFor();
        assert.equal(await page.locator(".mdlab .point").count(), 3);
      });
    } finally {
      process.kill(-server.pid, "SIGTERM");
    }
  });
});
