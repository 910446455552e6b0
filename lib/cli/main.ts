#!/usr/bin/env node
import { Command } from "commander";
import { requireFromHere } from "../base/node.js";
import { convertCommand } from "./convert.js";
import { evalCommand } from "./eval.js";
import { exportCommand } from "./export.js";
import { notebookCommand } from "./notebook.js";
import { runCommand } from "./run.js";

const { version } = requireFromHere()("../../package.json") as { version: string };

// A reader that has seen enough, such as head, closes the pipe.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") throw error;
});

try {
  await new Command("mdlab")
    .description("Molecular dynamics from array formulas.")
    .version(version)
    .addCommand(evalCommand)
    .addCommand(runCommand)
    .addCommand(exportCommand)
    .addCommand(convertCommand)
    .addCommand(notebookCommand)
    .parseAsync();
} catch (error) {
  // By name, since a user's module may have its own copy of mdlab.
  if (!(error instanceof Error && error.name === "MdlabError")) throw error;
  console.error(`mdlab: ${error.message}`);
  process.exitCode = 1;
}
