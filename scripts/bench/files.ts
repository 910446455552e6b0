/** Reading extended XYZ, beside ASE, and the memory that a long trajectory takes. */
import { execFileSync } from "node:child_process";
import { appendFileSync, mkdtempSync, readFileSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { readFrames, write } from "mdlab";
import { inFreshProcess, printTable, race } from "./measure.js";
import { silicon } from "./systems.js";

const ASE =
  "import sys, time, ase.io\nstart = time.time()\nfor atoms in ase.io.iread(sys.argv[1]): pass\nprint(time.time() - start)";

export function files(): void {
  const folder = mkdtempSync(join(tmpdir(), "mdlab-bench-"));
  const [short, long] = ["short.xyz", "long.xyz"].map((name) => join(folder, name));
  const ours = (path: string): { seconds: number; megabytes: number } =>
    inFreshProcess(new URL(import.meta.url), path);
  try {
    write(short, new Array(100).fill(silicon("tersoff", 8).atoms));
    execFileSync("/usr/bin/python3", [
      "-c",
      "import sys, ase.io; ase.io.write(sys.argv[1], ase.io.read(sys.argv[1], ':'))",
      short,
    ]);
    const [peer, time] = race([
      () => Number(execFileSync("/usr/bin/python3", ["-c", ASE, short], { encoding: "utf8" })),
      () => ours(short).seconds,
    ]);
    const text = readFileSync(short);
    for (let bytes = 0; bytes < 2e9; bytes += text.length) appendFileSync(long, text);
    const row = [statSync(short).size / 1e6, peer, peer / time, ours(short).megabytes, ours(long).megabytes];
    printTable(
      "Extended XYZ as ASE writes it, with 4,096 atoms in a frame",
      ["File (MB)", "ASE (s)", "mdlab ×", "Peak memory (MB)", "The same for a 2 GB file"],
      [row],
    );
  } finally {
    rmSync(folder, { recursive: true });
  }
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const start = performance.now();
  for (const atoms of readFrames(process.argv[2]))
    if (atoms.count !== 4096) throw new Error("A frame was misread.");
  console.log(
    JSON.stringify({
      seconds: (performance.now() - start) / 1000,
      megabytes: process.resourceUsage().maxRSS / 1000,
    }),
  );
}
