/** A progress bar on standard error, if that is a terminal. */

import { isatty } from "node:tty";
import type { OnProgress } from "./collect.js";

const CELLS = 30;
const CLEAR_LINE = "\r\x1b[K";

export async function withProgressBar<Result>(work: (onProgress?: OnProgress) => Promise<Result>): Promise<Result> {
  if (!isatty(2) || process.env.TERM === "dumb") return work();
  let shown = 0;
  try {
    return await work((fraction) => {
      const percent = Math.floor(fraction * 100);
      if (percent === shown || percent === 100) return;
      shown = percent;
      process.stderr.write(`${CLEAR_LINE}[${"#".repeat(fraction * CELLS).padEnd(CELLS, ".")}] ${percent}%`);
    });
  } finally {
    if (shown > 0) process.stderr.write(CLEAR_LINE);
  }
}
