import {
  type BinaryName,
  OPERATION_NAMES,
  type OperationName,
  OPERATIONS,
  type UnaryName,
} from "./operations.js";

/**
 * One method for each element-wise operation: `x.exp()`, `x.add(y)`, `x.lt(y)` and so on.
 * `Self` is the result, and `Other` what a second argument may be.
 */
export type Elementwise<Self, Other> = { [Name in UnaryName]: () => Self } & {
  [Name in BinaryName]: (other: Other) => Self;
};

/** A base class that has the method of every operation, each of which calls `apply`. */
export function withOperations<Methods>(
  apply: (name: OperationName, args: unknown[]) => unknown,
): new () => Methods {
  class Base {}
  for (const name of OPERATION_NAMES) {
    const binary = OPERATIONS[name].value.length === 2;
    Object.defineProperty(Base.prototype, name, {
      value(this: unknown, other: unknown): unknown {
        return apply(name, binary ? [this, other] : [this]);
      },
    });
  }
  return Base as new () => Methods;
}
