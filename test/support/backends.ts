import { itWith } from "./tools.js";

/** Defines a test once for each of the back ends. */
const on =
  (backends) =>
  (title, test, ...tools) => {
    for (const backend of backends)
      itWith(...tools, ...(backend === "native" ? ["compiler"] : []))(`${title} [${backend}]`, () =>
        test(backend),
      );
  };

export const onCompiled = on(["wasm", "native"]);
export const onAll = on(["dense", "wasm", "native"]);
