// Lets the notebooks import "mdlab": tslab cannot resolve a package's own name.
import { mkdirSync, rmSync, symlinkSync } from "node:fs";
import { fileURLToPath } from "node:url";

const link = new URL("../notebooks/node_modules/mdlab", import.meta.url);
mkdirSync(new URL(".", link), { recursive: true });
rmSync(link, { force: true });
symlinkSync(fileURLToPath(new URL("..", import.meta.url)), link, "junction");
