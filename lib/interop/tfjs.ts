/** `mdlab/tfjs`: the bridge to TensorFlow.js. It computes in float32. */
export {
  descriptors,
  onTensors,
  type TensorGeometry,
  type TensorOptions,
  tensorPotential,
} from "./tensor-potential.js";
export { fromTensor, tf, toTensor } from "./tensors.js";
