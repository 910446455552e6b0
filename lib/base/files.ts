/** Files, with errors that a person can act on. */
import { describe, LocatedError, MdlabError } from "./errors.js";
import { builtin } from "./node.js";

const REASONS: Record<string, string> = {
  ENOENT: "there is no such file or folder",
  EISDIR: "it is a folder",
  ENOTDIR: "a part of the path is not a folder",
  EEXIST: "a file is in the way",
  EACCES: "permission is denied",
  EPERM: "permission is denied",
  ENOSPC: "the disk is full",
  EDQUOT: "the disk quota is used up",
  EFBIG: "the file is larger than the system allows",
  EROFS: "the disk is read-only",
};

export type Path = string | URL;

export function checkPath(place: string, path: unknown): string {
  if (path instanceof URL) return builtin("node:url").fileURLToPath(path);
  if (typeof path === "string" && path !== "" && !path.includes("\0")) return path;
  throw new MdlabError(`${place}: expected the path of a file, but got ${describe(path)}.`);
}

/** Runs `action`, and turns an error of the system's into one that names the file. */
export function onFile<T>(verb: "read" | "write", path: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    const { code, syscall, message } = error as NodeJS.ErrnoException;
    if (!syscall) throw error;
    throw new LocatedError(`cannot ${verb} ${path}: ${REASONS[code ?? ""] ?? message}.`);
  }
}

type Content = string | Uint8Array;

/**
 * Writes a whole file, and makes its folder if need be. Whatever goes wrong, the path holds either what it held before
 * or all that is new.
 */
export function writeWhole(
  path: string,
  content: Content | Iterable<Content>,
  options: { mode?: number; flush?: boolean } = {},
): void {
  const fs = builtin("node:fs");
  const parts = typeof content === "string" || ArrayBuffer.isView(content) ? [content as Content] : content;
  const fill = (name: string, flags: string, mode?: number): void => {
    const file = fs.openSync(name, flags, mode);
    try {
      for (const part of parts) fs.writeFileSync(file, part);
      if (options.flush) fs.fsyncSync(file);
    } finally {
      fs.closeSync(file);
    }
  };
  onFile("write", path, () => {
    const old = fs.statSync(path, { throwIfNoEntry: false });
    // A device or a pipe must not be replaced.
    if (old && !old.isFile()) return fill(path, "w");
    const target = old ? fs.realpathSync(path) : path;
    fs.mkdirSync(builtin("node:path").dirname(target), { recursive: true });
    const draft = `${target}.${builtin("node:crypto").randomBytes(4).toString("hex")}.part`;
    try {
      fill(draft, "wx", options.mode ?? old?.mode);
      fs.renameSync(draft, target);
    } finally {
      fs.rmSync(draft, { force: true });
    }
  });
}
