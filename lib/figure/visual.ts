import { LocatedError } from "../base/errors.js";
import { checkPath, type Path, writeWhole } from "../base/files.js";
import { INSPECT } from "../base/text.js";
import { openInBrowser, privateFolder } from "./browser.js";
import { type Fragment, wholePage } from "./html.js";
import { showInNotebook } from "./notebook.js";

/** Something to look at. It saves itself as one HTML file that works offline. */
export abstract class Visual {
  /** @internal */
  abstract fragment(): Fragment;

  /** What it is called in a browser's tab. */
  abstract get title(): string;

  /** The whole page as text. */
  html(): string {
    return wholePage(this.title || "mdlab", this.fragment());
  }

  /** Writes an .html file, and gives its path. */
  save(path: Path): string {
    const name = checkPath("save", path);
    if (!/\.html?$/i.test(name)) throw new LocatedError(`${name}: the name must end in .html.`);
    writeWhole(name, this.html());
    return name;
  }

  /** Shows it under the cell in a notebook, and from a script in a browser. */
  show(): void {
    if (showInNotebook(() => this.fragment())) return;
    const path = this.save(`${privateFolder()}/figure.html`);
    console.log(`The figure is in ${path}`);
    openInBrowser(path);
  }

  /** @internal This is how the last expression of a cell is shown. */
  [INSPECT](): string {
    return showInNotebook(() => this.fragment()) ? "" : String(this);
  }
}
