import { Decompress } from "fzstd";
import { InputError, reasonOf } from "../input-error.js";
import { LIMITS, megabytes } from "../limits.js";
import type { ByteWindow } from "./window.js";

/** Four bytes can stand for a block of 128 kB, so this bounds one step at 32 MB. */
const SLICE = 1024;

export async function* unzstd(window: ByteWindow): AsyncGenerator<Uint8Array> {
  if (windowSize(await window.head()) > LIMITS.zstdWindowBytes) {
    throw new InputError("limit", `its zstd window is over ${megabytes(LIMITS.zstdWindowBytes)}; unpack it first`);
  }
  const output: Uint8Array[] = [];
  const decoder = new Decompress((chunk) => output.push(chunk));

  function* decode(slice: Uint8Array, isLast: boolean): Generator<Uint8Array> {
    let failure: string | undefined;
    try {
      decoder.push(slice, isLast);
    } catch (error) {
      failure = reasonOf(error);
    }
    yield* output.splice(0);
    if (failure === undefined) return;
    throw /unexpected EOF/.test(failure)
      ? new InputError("truncated", "the zstd data is cut short")
      : new InputError("corrupt", `the zstd data is corrupt (${failure})`);
  }

  // The decoder keeps the slices that it is given, so each is a copy.
  for await (const slice of window.chunks(() => SLICE)) yield* decode(new Uint8Array(slice), false);
  if (window.failure) throw window.failure;
  yield* decode(new Uint8Array(0), true);
}

/** Of the first frame (RFC 8878 3.1.1.1). A single segment's window is its content. */
function windowSize(head: Buffer): number {
  if (head.length < 18 || head[0] !== 0x28) return 0;
  const descriptor = head.readUInt8(4);
  if (!(descriptor & 0x20)) return 2 ** (10 + (head.readUInt8(5) >> 3));
  const sizeAt = 5 + ([0, 1, 2, 4][descriptor & 3] ?? 0);
  return descriptor >> 6 < 2 ? 0 : head.readUIntLE(sizeAt, descriptor >> 6 === 2 ? 4 : 6);
}
