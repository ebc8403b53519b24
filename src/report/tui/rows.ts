/** The flow list's rows. A flow at full detail takes some 100 kB, so all but its row is put away until it is opened. */

import { setImmediate } from "node:timers/promises";
import { deflateRawSync, inflateRawSync } from "node:zlib";
import { caseVerdicts, hasFailure, searchText } from "../facts.js";
import type { FlowReport, StreamedReport } from "../model.js";
import { hasProblem } from "../wording.js";

export interface Row {
  /** Without its cases and messages. */
  readonly flow: FlowReport;
  readonly verdicts: ReturnType<typeof caseVerdicts>;
  readonly search: string;
  readonly hasProblem: boolean;
  readonly hasFailure: boolean;
  open(): FlowReport;
}

const FLOWS_PER_TURN = 50;

/** Lets the screen be drawn and keys be read as it goes, and stops early once `signal` is aborted. */
export async function listRows(
  { flows, summary }: StreamedReport,
  onProgress: (fraction: number) => void,
  signal?: AbortSignal,
): Promise<Row[]> {
  const rows: Row[] = [];
  for (const flow of flows) {
    rows.push(rowOf(flow, isIndexed(flows) ? fetched(flows, rows.length) : packed(flow)));
    if (rows.length % FLOWS_PER_TURN > 0) continue;
    onProgress(rows.length / summary.flows);
    await setImmediate();
    if (signal?.aborted) break;
  }
  return rows;
}

function rowOf(flow: FlowReport, open: Row["open"]): Row {
  return {
    flow: { ...flow, cases: [], messages: undefined },
    verdicts: caseVerdicts(flow),
    search: searchText(flow),
    hasProblem: hasProblem(flow),
    hasFailure: hasFailure(flow),
    open,
  };
}

/** Flows that can be had again by their place, as an array's can, need no copy. */
interface Indexed extends Iterable<FlowReport> {
  at(index: number): FlowReport;
}

function isIndexed(flows: Iterable<FlowReport>): flows is Indexed {
  return "at" in flows;
}

function fetched(flows: Indexed, index: number): Row["open"] {
  return () => flows.at(index);
}

function packed(flow: FlowReport): Row["open"] {
  // zlib's result is a view of a larger buffer, which a copy lets go.
  const bytes = new Uint8Array(deflateRawSync(JSON.stringify(flow), { level: 1 }));
  return () => JSON.parse(inflateRawSync(bytes).toString());
}
