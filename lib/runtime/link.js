/** Makes compiled code callable. This is plain JavaScript because worker threads load it too, with no loader. */

/**
 * Compiled code, in a form that can be sent to a worker: a wasm module, or a library and the names in it.
 * @typedef {{ module: WebAssembly.Module } | { path: string, names: readonly string[] }} Binary
 * @typedef {Record<string, (task: number) => void>} Routines
 * @typedef {{ load(path: string): { func(declaration: string): (memory: Uint8Array, task: number) => void } }} Koffi
 */

/** @type {Map<string, ReturnType<Koffi["load"]>>} */
const libraries = new Map();

/** @returns {Koffi} */
export const loadKoffi = () =>
  process.getBuiltinModule("node:module").createRequire(import.meta.url)("koffi");

/**
 * The routines by name. Each takes the address of a task in `memory`.
 * @param {Binary} binary
 * @param {WebAssembly.Memory} memory
 * @returns {Routines}
 */
export function link(binary, memory) {
  if ("module" in binary) {
    const host = { memory, sin: Math.sin, cos: Math.cos };
    return /** @type {Routines} */ (new WebAssembly.Instance(binary.module, { host }).exports);
  }
  const library = libraries.get(binary.path) ?? loadKoffi().load(binary.path);
  libraries.set(binary.path, library);
  let start = new Uint8Array(0);
  return Object.fromEntries(
    binary.names.map((name) => {
      const routine = library.func(`void ${name}(void *, uint32_t)`);
      // Growing a memory that is not shared empties its views. A shared one never moves.
      return [
        name,
        (task) => routine(start.length > 0 ? start : (start = new Uint8Array(memory.buffer, 0, 8)), task),
      ];
    }),
  );
}
