/** Names for arrays that mdlab has measured, such as "Time (ps)". A plot uses them on its axes. */
import type { NDArray } from "./ndarray.js";

const labels = new WeakMap<object, string>();

export function labelled(array: NDArray, label: string): NDArray {
  labels.set(array, label);
  return array;
}

export const labelOf = (value: unknown): string | undefined => labels.get(value as object);
