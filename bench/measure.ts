/** Times whole processes. */

import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";

export const COMMAND = fileURLToPath(new URL("../dist/cli.cjs", import.meta.url));

/** Makes a Node process write its peak resident size, in kB, to descriptor 3 as it exits. */
const REPORT_MEMORY = `data:text/javascript,import{writeSync}from"node:fs";process.on("exit",()=>writeSync(3,String(process.resourceUsage().maxRSS)))`;

export interface Run {
  readonly seconds: number;
  readonly status: number | null;
  readonly stdout: string;
  readonly megabytes: number;
}

/** Undefined if the program is not installed. */
export function run(program: string, args: readonly string[], keepOutput = true): Run | undefined {
  const start = performance.now();
  const { status, output, error } = spawnSync(program, args, {
    encoding: "utf8",
    maxBuffer: 1 << 30,
    stdio: ["ignore", keepOutput ? "pipe" : "ignore", "ignore", "pipe"],
  });
  const seconds = (performance.now() - start) / 1000;
  return error ? undefined : { seconds, status, stdout: output[1] ?? "", megabytes: Number(output[3]) / 1024 };
}

export function runNode(args: readonly string[], keepOutput = true): Run {
  const result = run(process.execPath, args, keepOutput);
  if (!result) throw new Error(`could not run node ${args.join(" ")}`);
  return result;
}

export function runWatchingMemory(args: readonly string[], keepOutput = true): Run {
  return runNode(["--import", REPORT_MEMORY, ...args], keepOutput);
}

/** The run that took the median time. */
export function median<Result extends Run | undefined>(times: number, once: () => Result): Result {
  const runs = Array.from({ length: times }, once).sort((a, b) => (a?.seconds ?? 0) - (b?.seconds ?? 0));
  return runs[times >> 1] as Result;
}
