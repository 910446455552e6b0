import { LocatedError } from "../base/errors.js";
import { onFile } from "../base/files.js";
import { builtin } from "../base/node.js";

/** A file that records are added to. A record that cannot be written whole is taken back. */
export class GrowingFile {
  private readonly file: number;

  /** It keeps its first `length` bytes, and loses the rest. */
  constructor(
    private readonly path: string,
    public length: number,
  ) {
    const fs = builtin("node:fs");
    if ((onFile("write", path, () => fs.statSync(path, { throwIfNoEntry: false }))?.size ?? 0) < length)
      throw new LocatedError(
        `${path}: it is shorter than when the checkpoint was made, so the run cannot go on with it.`,
      );
    this.file = onFile("write", path, () => {
      fs.mkdirSync(builtin("node:path").dirname(path), { recursive: true });
      return fs.openSync(path, "a");
    });
    this.trim();
  }

  private trim(): void {
    const fs = builtin("node:fs");
    if (fs.fstatSync(this.file).isFile()) fs.ftruncateSync(this.file, this.length);
  }

  add(pieces: Iterable<string>): void {
    let added = 0;
    try {
      for (const text of pieces) {
        const bytes = /\.gz$/i.test(this.path) ? builtin("node:zlib").gzipSync(text) : Buffer.from(text);
        onFile("write", this.path, () => builtin("node:fs").writeFileSync(this.file, bytes));
        added += bytes.length;
      }
    } catch (error) {
      this.trim();
      throw error;
    }
    this.length += added;
  }

  flush(): void {
    const fs = builtin("node:fs");
    if (fs.fstatSync(this.file).isFile()) onFile("write", this.path, () => fs.fsyncSync(this.file));
  }

  close(): void {
    builtin("node:fs").closeSync(this.file);
  }
}
