/** To and from JavaScript's nested lists, in which the first axis is outermost. */
import { describe, MdlabError } from "../base/errors.js";
import { allocate, formatShape, MAX_AXES, type View } from "./views.js";

export type Nested = number | boolean | readonly Nested[] | readonly Float64Array[];

function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && !(value instanceof DataView));
}

/** A copy as a view. It is logical if every element is a boolean. */
export function flattenNested(values: unknown): View {
  const lengths: number[] = [];
  let first = values;
  for (; isList(first) && lengths.length <= MAX_AXES; first = first[0]) lengths.push(first.length);
  const logical = typeof first === "boolean";
  const row = lengths.length === 1 && lengths[0] > 0;
  const view = allocate(row ? [1, lengths[0]] : lengths.length === 1 ? [0, 0] : lengths, logical);

  const path: number[] = [];
  const fill = (value: unknown, depth: number, offset: number, step: number): void => {
    if (depth === lengths.length && (typeof value === "boolean" || (typeof value === "number" && !logical))) {
      view.data[offset] = Number(value);
    } else if (depth < lengths.length && isList(value) && value.length === lengths[depth]) {
      for (let n = 0; n < value.length; n++) {
        path[depth] = n;
        fill(value[n], depth + 1, offset + n * step, step * value.length);
      }
    } else if (depth === 0) {
      throw new MdlabError(`expected an array or a number, but got ${describe(value)}.`);
    } else {
      const expected =
        depth < lengths.length ? `a list of ${lengths[depth]}` : logical ? "a boolean" : "a number";
      throw new MdlabError(
        `entry [${path.slice(0, depth).join("][")}] of a ${formatShape(view.shape)} array ` +
          `should be ${expected}, but it is ${describe(value)}.`,
      );
    }
  };
  fill(values, 0, 0, 1);
  return view;
}

export function nestedFrom({ data, shape, stride, offset }: View): Nested {
  const build = (axis: number, start: number): Nested =>
    axis === shape.length
      ? data[start]
      : Array.from({ length: shape[axis] }, (_, n) => build(axis + 1, start + n * stride[axis]));
  return build(0, offset);
}
