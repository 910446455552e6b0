import { itWith } from "./tools.js";

/** Defines a test once for each of the back ends. */
const on =
  (backends) =>
  (title, test, ...tools) => {
    for (const backend of backends) itWith(...tools)(`${title} [${backend}]`, () => test(backend));
  };

export const onCompiled = on(["wasm"]);
export const onAll = on(["dense", "wasm"]);
