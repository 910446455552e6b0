/** The package has no types of its own. Its results are buffers that the next call uses again. */
declare module "fourier-transform" {
  export function fft(signal: Float64Array): [real: Float64Array, imaginary: Float64Array];
  export function ifft(real: Float64Array, imaginary: Float64Array): Float64Array;
}
