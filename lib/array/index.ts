export { NDArray } from "./ndarray.js";
