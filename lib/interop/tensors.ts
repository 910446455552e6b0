/** TensorFlow.js itself, and arrays to and from it. */
import type * as TensorFlow from "@tensorflow/tfjs";
import { type ArrayInput, NDArray } from "../array/ndarray.js";
import { describe, MdlabError } from "../base/errors.js";
import { requireFromHere } from "../base/node.js";

export type Tensor = TensorFlow.Tensor;

function load(): typeof TensorFlow {
  const require = requireFromHere();
  for (const name of ["@tensorflow/tfjs-node", "@tensorflow/tfjs"]) {
    try {
      return require(name);
    } catch (error) {
      const { code, message } = error as NodeJS.ErrnoException;
      if (code !== "MODULE_NOT_FOUND" || !message.includes(`'${name}'`))
        console.warn(`mdlab: ${name} is there but does not load: ${message.split("\n")[0]}`);
    }
  }
  throw new MdlabError(
    "mdlab/tfjs needs TensorFlow.js. Run `npm install @tensorflow/tfjs-node`, or @tensorflow/tfjs.",
  );
}

/** The TensorFlow.js in use: tfjs-node if it is installed, or else tfjs. */
export const tf: typeof TensorFlow = load();

const reversed = (rank: number): number[] => Array.from({ length: rank }, (_, n) => rank - 1 - n);

/** A float32 or bool tensor with the same shape and the same element at each index. */
export function toTensor(x: ArrayInput): Tensor {
  const array = NDArray.from(x);
  const values = Float32Array.from(array.permute(reversed(array.shape.length)).toFloat64Array());
  return array.dtype === "logical"
    ? tf.tensor(Uint8Array.from(values), [...array.shape], "bool")
    : tf.tensor(values, [...array.shape]);
}

/** The reverse of `toTensor`. A tensor with one axis gives a column. */
export function fromTensor(tensor: Tensor): NDArray {
  if (typeof tensor?.dataSync !== "function" || tensor.dtype === "string" || tensor.dtype === "complex64")
    throw new MdlabError(`fromTensor: expected a tensor of real numbers, but got ${describe(tensor)}.`);
  const shape = [...tensor.shape, 1, 1].slice(0, Math.max(tensor.rank, 2));
  const array = NDArray.from(Float64Array.from(tensor.dataSync()), shape.toReversed()).permute(
    reversed(shape.length),
  );
  return tensor.dtype === "bool" ? array.ne(0) : array;
}

/** x, but a gradient that is not finite passes back as zero. Such a one comes from a masked element, or from a value at rest. */
export function guard(x: Tensor): Tensor {
  const gradFunc = (dy: Tensor): Tensor => tf.where(tf.isFinite(dy), dy, tf.zerosLike(dy));
  return tf.customGrad((given) => ({ value: (given as Tensor).clone(), gradFunc }))(x);
}

/** The value of `energy`, and the gradient of its sum with respect to each argument. It need not use them all. */
export function withGradient(energy: (...args: Tensor[]) => Tensor, args: Tensor[]): NDArray[] {
  let value = NDArray.from(0);
  const total = (...given: Tensor[]): Tensor => {
    const result = energy(...given);
    value = fromTensor(result);
    return given.reduce((sum, each) => sum.add(each.mul(0).sum()), result.sum());
  };
  const gradients = tf.grads(total)(args).map(fromTensor);
  return [value, ...gradients];
}

/** Runs `action`, and frees every tensor that it made. */
export function freeing<T>(action: () => T): T {
  let result: T | undefined;
  tf.tidy(() => void (result = action()));
  return result as T;
}
