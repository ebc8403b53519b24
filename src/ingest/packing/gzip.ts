import { createGunzip } from "node:zlib";
import { InputError } from "../input-error.js";
import type { ByteWindow } from "./window.js";

/**
 * A slice bounds what one step can inflate to, at about 1000 times its size. zlib withholds the output of a step that
 * meets damage, so the first slices are small enough to save most of a small file.
 */
const SMALLEST_SLICE = 256;
const LARGEST_SLICE = 1 << 15;

export async function* gunzip(window: ByteWindow): AsyncGenerator<Uint8Array> {
  const stream = createGunzip({ chunkSize: 1 << 17 });
  const output: Buffer[] = [];
  let failure: Error | undefined;
  let resume = (): void => {};
  stream.on("data", (chunk: Buffer) => output.push(chunk));
  stream.on("close", () => resume());
  stream.on("error", (error) => {
    failure = error;
  });
  const step = (start: () => void): Promise<void> =>
    new Promise((resolve) => {
      resume = resolve;
      if (stream.closed) resolve();
      else start();
    });

  try {
    const sliceSize = (): number => Math.min(LARGEST_SLICE, SMALLEST_SLICE + Math.floor(window.offset / 16));
    for await (const slice of window.chunks(sliceSize)) {
      await step(() => stream.write(slice, () => resume()));
      yield* output.splice(0);
      if (stream.destroyed || stream.readableEnded) break;
    }
    await step(() => stream.end());
    yield* output.splice(0);
  } finally {
    stream.destroy();
  }
  if (window.failure) throw window.failure;
  if (!failure) return;
  throw /unexpected end/.test(failure.message)
    ? new InputError("truncated", "the gzip data is cut short")
    : new InputError("corrupt", `the gzip data is corrupt (${failure.message})`);
}
