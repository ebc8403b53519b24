/**
 * How long the terminal UI takes from a key's arrival to the write that shows its effect, with 5,000 flows at full
 * detail, in colour at 160x50. Run it with `npx tsx bench/redraw.ts`.
 */

import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { analyze, type FlowReport, type Report } from "../src/index.js";
import type { StreamedReport } from "../src/report/model.js";
import { toCapture } from "../traces/kit/wire/index.js";
import { CODEC_CHANGE } from "../traces/scenarios/samples.js";
import { VirtualTerminal } from "./virtual-terminal.js";

const FLOWS = 5000;
const ROUNDS = 10;
const [ENTER, DOWN, RIGHT, PAGE_DOWN, CTRL_U] = ["\r", "\x1b[B", "\x1b[C", "\x1b[6~", "\x15"];

/** Through every screen and back to the whole list. */
const WALK = [
  ...[DOWN, DOWN, PAGE_DOWN, PAGE_DOWN, "G", "g", "p", "p", "/", ..."call-12", CTRL_U, ENTER],
  ...[
    ENTER,
    DOWN,
    DOWN,
    DOWN,
    RIGHT,
    "n",
    "n",
    ENTER,
    DOWN,
    "d",
    "c",
    PAGE_DOWN,
    "n",
    "q",
    "i",
    "w",
    "s",
    "?",
    "q",
    "q",
  ],
];

export interface RedrawFigures {
  readonly flows: number;
  readonly keys: number;
  readonly medianMs: number;
  readonly p95Ms: number;
  readonly worstMs: number;
  /** The walk's slowest key, by its median over the rounds, which other load on the machine sways less. */
  readonly slowestKeyMs: number;
}

export async function measureRedraw(): Promise<RedrawFigures> {
  // React and chalk read these as they load. The build makes the same choice of React.
  process.env.NODE_ENV = "production";
  process.env.FORCE_COLOR = "1";
  const { runTui } = await import("../src/report/tui/index.js");
  const report = multiplied(await analyzeOneCall());
  const terminal = new VirtualTerminal(160, 50);
  const running = runTui(async () => report, terminal);
  await terminal.waitFor("Outcome");

  const times: number[] = [];
  for (const key of Array.from({ length: ROUNDS }, () => WALK).flat()) {
    const start = performance.now();
    await terminal.press(key);
    times.push(performance.now() - start);
  }
  await terminal.press("q");
  await running;

  const byKey = WALK.map((_, place) => times.filter((_, index) => index % WALK.length === place));
  return {
    flows: FLOWS,
    keys: times.length,
    medianMs: quantile(times, 0.5),
    p95Ms: quantile(times, 0.95),
    worstMs: quantile(times, 1),
    slowestKeyMs: Math.max(...byKey.map((rounds) => quantile(rounds, 0.5))),
  };
}

function quantile(times: readonly number[], share: number): number {
  return times.toSorted((a, b) => a - b)[Math.ceil(share * times.length) - 1] ?? Number.NaN;
}

async function analyzeOneCall(): Promise<Report> {
  const folder = mkdtempSync(join(tmpdir(), "imscheck-redraw-"));
  try {
    const path = join(folder, "call.pcap");
    writeFileSync(path, toCapture(CODEC_CHANGE.failing()));
    return await analyze(path, { messages: true });
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** Each flow is a copy of its own, as it is when a large run reads it back from disk. */
function multiplied(report: Report): StreamedReport {
  const json = JSON.stringify(report.flows.find(({ kind }) => kind === "call"));
  function* flows(): Iterator<FlowReport> {
    for (let index = 0; index < FLOWS; index++) {
      // Rows that are all alike would not need redrawing.
      yield { ...JSON.parse(json), callId: `call-${index}`, to: `+1555${String(index).padStart(7, "0")}` };
    }
  }
  return { ...report, summary: { ...report.summary, flows: FLOWS }, flows: { [Symbol.iterator]: flows } };
}

if (import.meta.url === pathToFileURL(process.argv[1] ?? "").href) {
  const { flows, keys, medianMs, p95Ms, worstMs, slowestKeyMs } = await measureRedraw();
  const [median, p95, worst, slowest] = [medianMs, p95Ms, worstMs, slowestKeyMs].map((ms) => `${ms.toFixed(1)} ms`);
  console.log(`Redraw with ${flows} flows, ${keys} keys: median ${median}, 95th percentile ${p95}, worst ${worst}`);
  console.log(`Median of the slowest key: ${slowest}`);
}
