/** The functions that the notation knows, each with MATLAB's arguments. Axes and indices count from 1 here. */
import { checkAxes, checkOrder, inverseOrder } from "../array/axes.js";
import { NDArray, operate } from "../array/ndarray.js";
import { OPERATION_NAMES, type OperationName, OPERATIONS } from "../array/operations.js";
import { MdlabError } from "../base/errors.js";
import { type Callable, numbers, operand, rankOf, shapeText, type Value } from "./values.js";

/** A function of `least` to `most` arguments. */
export function takes(
  least: number,
  most: number,
  body: (args: Value[], wanted: number) => Value | Value[],
): Callable {
  return (args, wanted) => {
    if (args.length < least || args.length > most) {
      const count = least === most ? least : most === Infinity ? `${least} or more` : `${least} to ${most}`;
      throw new MdlabError(`it takes ${count} argument${most === 1 ? "" : "s"}, but got ${args.length}.`);
    }
    const result = body(args, wanted);
    return Array.isArray(result) ? result : [result];
  };
}

function elementwise(name: OperationName): Callable {
  const count = OPERATIONS[name].value.length;
  return takes(count, count, (args) => operate(name, args.map(operand)));
}

/** MATLAB's names for the operators, where the table's differ. */
const RENAMED: Partial<Record<OperationName, string>> = {
  add: "plus",
  sub: "minus",
  mul: "times",
  div: "rdivide",
  pow: "power",
  neg: "uminus",
};

const constant = (value: number): Callable => takes(0, 0, () => NDArray.from(value));

function permuting(arrange: (order: number[]) => number[]): Callable {
  return takes(2, 2, ([value, order]) => {
    const x = operand(value);
    return x.permute(arrange(checkOrder(numbers(order), rankOf(x), shapeText(x), 1)));
  });
}

export const FUNCTIONS: ReadonlyMap<string, Callable> = new Map([
  ...OPERATION_NAMES.map((name) => [RENAMED[name] ?? name, elementwise(name)] as const),
  ...Object.entries({
    pi: constant(Math.PI),
    Inf: constant(Infinity),
    NaN: constant(NaN),
    eps: constant(Number.EPSILON),
    sum: takes(1, 2, ([x, axes]) =>
      operand(x).sum(axes === undefined ? undefined : checkAxes(numbers(axes), 1)),
    ),
    permute: permuting((order) => order),
    ipermute: permuting(inverseOrder),
    transpose: takes(1, 1, ([x]) => operand(x).transpose()),
  }),
]);
