import assert from "node:assert/strict";
import { cpSync, existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { ROOT, runScript, scratchFolder } from "./support/tools.js";

const PAGES = [
  "README.md",
  ...readdirSync(join(ROOT, "docs"))
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
];

describe("the docs", () => {
  for (const name of PAGES) {
    const text = readFileSync(join(ROOT, name), "utf8");
    const blocks = [...text.matchAll(/^```ts\n([^]*?)^```/gm)].map((match) => match[1]);

    // The examples of a page are one script. A comment `// prints …` says what must be in its output.
    if (blocks.length > 0) {
      it(`the examples of ${name} run, and print what they say`, () => {
        const cwd = scratchFolder();
        cpSync(join(ROOT, "data"), join(cwd, "data"), { recursive: true });
        const { status, stdout, stderr } = runScript(blocks.join("\n"), { cwd });
        assert.equal(status, 0, stderr);
        for (const [, said] of blocks.join("").matchAll(/\/\/ prints (.*?)…?$/gm))
          assert.ok(stdout.includes(said), `${said} is not in\n${stdout}`);
      });
    }

    const links = [...text.replace(/```[^]*?```|`[^`\n]*`/g, "").matchAll(/\]\((?!https?:|#)([^)#]+)/g)].map(
      (match) => match[1],
    );
    if (links.length > 0) {
      it(`the links of ${name} lead to files`, () => {
        assert.deepEqual(
          links.filter((link) => !existsSync(join(ROOT, dirname(name), link))),
          [],
        );
      });
    }
  }
});
