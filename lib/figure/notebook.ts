/** Output in a Jupyter notebook on the tslab kernel. */
import { builtin, nodeProcess } from "../base/node.js";
import { type Fragment, type Library, libraryScript } from "./html.js";

const sent = new Set<Library>();

/** The kernel's own copy of tslab, if this process is that kernel. */
function kernel(): { display: { html(text: string): void } } | undefined {
  const [, program = "", command] = nodeProcess?.argv ?? [];
  if (command !== "kernel" || !/tslab$/.test(program)) return undefined;
  return builtin("node:module").createRequire(builtin("node:fs").realpathSync(program))("..");
}

/** HTML for a cell. A library comes with the first output that needs it, so a notebook holds it once. */
export function cellHtml({ html, libraries }: Fragment): string {
  const scripts = [...new Set(libraries)].filter((library) => !sent.has(library)).map(libraryScript);
  for (const library of libraries) sent.add(library);
  return [...scripts, html].join("\n");
}

/** Shows something under the running cell. False if there is no notebook. */
export function showInNotebook(fragment: () => Fragment): boolean {
  const found = kernel();
  found?.display.html(cellHtml(fragment()));
  return found !== undefined;
}
