/**
 * A seeded mutation fuzzer. Each target runs a fixed number of rounds, or with IMSCHECK_FUZZ_SECONDS for that long.
 * IMSCHECK_FUZZ_SEED changes the inputs. A failure names the seed that repeats it as the first round.
 */

import { it } from "vitest";

const SECONDS = Number(process.env.IMSCHECK_FUZZ_SECONDS ?? 0);
const SEED = Number(process.env.IMSCHECK_FUZZ_SEED ?? 1);

export class Random {
  constructor(private state) {}

  /** From 0 up to, and without, `limit`. */
  below(limit) {
    this.state = (this.state + 0x9e3779b9) | 0;
    let mixed = Math.imul(this.state ^ (this.state >>> 16), 0x21f0aaad);
    mixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return Math.floor((((mixed ^ (mixed >>> 15)) >>> 0) / 2 ** 32) * limit);
  }

  pick(items) {
    return items[this.below(items.length)];
  }

  /** Applies a step from once to `most` times. */
  repeat(value, most, step) {
    let result = value;
    for (let count = 1 + this.below(most); count > 0; count--) result = step(result);
    return result;
  }
}

export function fuzz(title, briefRounds, round) {
  const test = async () => {
    const start = performance.now();
    let rounds = 0;
    let slowest = { ms: 0, seed: SEED };
    for (; SECONDS ? performance.now() - start < SECONDS * 1000 : rounds < briefRounds; rounds++) {
      const seed = SEED + rounds;
      const before = performance.now();
      try {
        await round(new Random(Math.imul(seed, 0x2545f491)));
      } catch (cause) {
        throw new Error(`failed with IMSCHECK_FUZZ_SEED=${seed}: ${cause.message}`, { cause });
      }
      const ms = Math.round(performance.now() - before);
      if (ms > slowest.ms) slowest = { ms, seed };
    }
    if (SECONDS) process.stderr.write(`${title}: ${rounds} rounds, slowest ${slowest.ms} ms (seed ${slowest.seed})\n`);
  };
  it(title, test, (SECONDS + 180) * 1000);
}
