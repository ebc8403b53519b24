import type { InputFile } from "../run/inputs.js";

const SMALL_INPUT_BYTES = 256 << 10;

/**
 * V8 lets garbage grow to four times what is live, which alone takes a long run past 200 MB. The setting is the whole
 * process's, so the commands make it and the library does not. A small run is spared loading the module.
 */
export async function keepHeapSmall(files: readonly InputFile[]): Promise<void> {
  const bytes = files.reduce((sum, { stats }) => sum + (stats?.isFile() ? stats.size : Infinity), 0);
  if (bytes > SMALL_INPUT_BYTES) (await import("node:v8")).setFlagsFromString("--heap-growing-percent=30");
}
