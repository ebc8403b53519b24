/** How much a second job gains on a folder of captures. Needs a build. Usage: tsx bench/jobs.ts [FILES] */

import { spawnSync } from "node:child_process";
import { copyFileSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { availableParallelism, tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { Phone, timeline } from "../traces/kit/phone.js";
import { toCapture } from "../traces/kit/wire/index.js";
import { moCall } from "../traces/scenarios/setup.js";

const COMMAND = fileURLToPath(new URL("../dist/cli.cjs", import.meta.url));
const CALLS_PER_FILE = 1000;
const TARGET = 1.5;
const files = Number(process.argv[2] ?? 20);

function capture(): Buffer {
  const phone = new Phone();
  for (let made = 0; made < CALLS_PER_FILE; made++) {
    const call = moCall(phone);
    phone.wait(5);
    call.release("ue");
  }
  return toCapture(timeline(phone));
}

function measure(folder: string, jobs: number): { seconds: number; output: string } {
  const start = performance.now();
  const args = [COMMAND, "check", folder, "--jobs", String(jobs), "--min-calls", String(files * CALLS_PER_FILE)];
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { encoding: "utf8", maxBuffer: 1 << 28 });
  if (status !== 0) throw new Error(`exit code ${status}: not every call was judged and passed\n${stderr}`);
  const seconds = (performance.now() - start) / 1000;
  console.log(`--jobs ${jobs}: ${seconds.toFixed(1)} s`);
  return { seconds, output: stdout };
}

const folder = mkdtempSync(join(tmpdir(), "imscheck-bench-"));
try {
  const first = join(folder, "0.pcap");
  writeFileSync(first, capture());
  for (let copy = 1; copy < files; copy++) copyFileSync(first, join(folder, `${copy}.pcap`));
  console.log(`${files} files of ${CALLS_PER_FILE} calls, ${availableParallelism()} cores`);
  const one = measure(folder, 1);
  const two = measure(folder, 2);
  if (one.output !== two.output) throw new Error("the reports differ");
  console.log(`${(one.seconds / two.seconds).toFixed(2)} times faster (target ${TARGET}), with the same report`);
} finally {
  rmSync(folder, { recursive: true });
}
