// Installs the dependencies if they are missing or older than the lock file, so that `npm start` and `npm test` work alone.
import { execSync } from "node:child_process";
import { statSync } from "node:fs";

const root = new URL("..", import.meta.url);
/** @param {string} name */
const changed = (name) => statSync(new URL(name, root), { throwIfNoEntry: false })?.mtimeMs ?? 0;

if (
  changed("node_modules/.package-lock.json") + 2000 < changed("package-lock.json") ||
  !changed("node_modules/mocha")
) {
  console.log("Installing the dependencies…");
  execSync("npm ci --include=dev --no-audit --no-fund", { cwd: root, stdio: "inherit" });
}
