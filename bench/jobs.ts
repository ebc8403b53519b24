/** How much a second job gains on a folder of captures. */

import { copyFileSync, mkdirSync } from "node:fs";
import { join } from "node:path";
import { COMMAND, median, type Run, runNode } from "./measure.js";
import { against, line } from "./output.js";
import { writeSignalling } from "./workloads.js";

/** Enough for 20 s or more with one job. */
const FILES = 30;
const CALLS_PER_FILE = 1000;
const TARGET = 1.5;

function check(folder: string, jobs: number): Run {
  const result = runNode([COMMAND, "check", folder, `--jobs=${jobs}`, `--min-calls=${FILES * CALLS_PER_FILE}`]);
  if (result.status !== 0) throw new Error(`exit code ${result.status}: not every call was judged and passed`);
  return result;
}

export function compareJobs(scratch: string): void {
  const folder = join(scratch, "folder");
  const first = join(folder, "0.pcap");
  mkdirSync(folder);
  writeSignalling(first, CALLS_PER_FILE);
  for (let copy = 1; copy < FILES; copy++) copyFileSync(first, join(folder, `${copy}.pcap`));
  console.log(`jobs: ${FILES} files of ${CALLS_PER_FILE} calls`);
  const one = median(3, () => check(folder, 1));
  const two = median(3, () => check(folder, 2));
  if (one.stdout !== two.stdout) throw new Error("the reports of one job and of two differ");
  const ratio = one.seconds / two.seconds;
  line("--jobs 1", one);
  line("--jobs 2", two, `${ratio.toFixed(2)} times as fast ${against(ratio >= TARGET, `${TARGET}`)}`);
}
