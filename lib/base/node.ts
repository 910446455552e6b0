/** The way to Node's own modules. They are asked for when needed, so that the core can be imported in a browser. */
import { MdlabError } from "./errors.js";

/** Node's process, or undefined in a browser. */
export const nodeProcess: NodeJS.Process | undefined = typeof process === "undefined" ? undefined : process;

export const builtin = ((name: string): unknown => {
  if (nodeProcess?.getBuiltinModule) return nodeProcess.getBuiltinModule(name);
  throw new MdlabError(`this needs ${name}, and so Node 20.19 or later.`);
}) as NodeJS.Process["getBuiltinModule"];

/** Loads a package now, not when mdlab is imported. */
export const requireFromHere = (): NodeJS.Require => builtin("node:module").createRequire(import.meta.url);
