import { LocatedError } from "../base/errors.js";
import { checkPath, type Path, writeWhole } from "../base/files.js";
import { INSPECT } from "../base/text.js";
import { type Fragment, wholePage } from "./html.js";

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

  /** @internal */
  [INSPECT](): string {
    return String(this);
  }
}
