/** Runs programs as WebAssembly. */
import assemble from "watr/compile";
import type { Program } from "../compile/ir.js";
import { printWasm } from "../compile/print-wasm.js";
import type { Workspace } from "./workspace.js";

/** A program's routines by name. Each takes the address of a task. */
export type Routines = Record<string, (task: number) => void>;

const modules = [false, true].map(() => new WeakMap<Program, WebAssembly.Module>());
const instances = new WeakMap<Workspace, WeakMap<Program, Routines>>();

export function wasmModule(program: Program, shared: boolean): WebAssembly.Module {
  const cache = modules[Number(shared)];
  const module =
    cache.get(program) ?? new WebAssembly.Module(assemble(printWasm(program, shared)) as BufferSource);
  cache.set(program, module);
  return module;
}

export function wasmRoutines(program: Program, workspace: Workspace): Routines {
  const cache = instances.get(workspace) ?? new WeakMap<Program, Routines>();
  const host = { memory: workspace.memory, sin: Math.sin, cos: Math.cos };
  const routines =
    cache.get(program) ??
    (new WebAssembly.Instance(wasmModule(program, workspace.shared), { host }).exports as Routines);
  instances.set(workspace, cache.set(program, routines));
  return routines;
}
