import { uniformFloat64 } from "pure-rand/distribution/uniformFloat64";
import { xoroshiro128plusFromState } from "pure-rand/generator/xoroshiro128plus";
import { checkNumber } from "./checks.js";

/** A stream of random numbers that depends on its seed alone. */
export interface Random {
  /** Uniform on [0, 1). */
  uniform(): number;
  /** Normal, with mean 0 and variance 1. */
  normal(): number;
}

export function seededRandom(seed: number): Random {
  const generator = xoroshiro128plusFromState(scramble(checkNumber("seed", seed, "a whole number")));
  const uniform = (): number => uniformFloat64(generator);
  const normal = (): number => Math.sqrt(-2 * Math.log(1 - uniform())) * Math.cos(2 * Math.PI * uniform());
  return { uniform, normal };
}

/**
 * Four state words by SplitMix64 (Steele, Lea and Flood, OOPSLA 2014). The generator is linear, so without this
 * the streams of seeds 1, 2, 3, … would be related.
 */
export function scramble(seed: number): number[] {
  return [1n, 2n].flatMap((step) => {
    let z = BigInt.asUintN(64, BigInt(seed) + step * 0x9e3779b97f4a7c15n);
    z = BigInt.asUintN(64, (z ^ (z >> 30n)) * 0xbf58476d1ce4e5b9n);
    z = BigInt.asUintN(64, (z ^ (z >> 27n)) * 0x94d049bb133111ebn);
    z ^= z >> 31n;
    return [Number(BigInt.asIntN(32, z)), Number(BigInt.asIntN(32, z >> 32n))];
  });
}
