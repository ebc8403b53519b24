/** The baseline as a YAML file. */

import { stringify } from "yaml";
import * as z from "zod";
import { UsageError } from "../errors.js";
import type { FlowReport } from "../report/model.js";
import { date } from "../settings/values.js";
import { list, mapping, readYaml, scalar } from "../settings/yaml-file.js";
import { type BaselineEntry, lists } from "./baseline.js";

const VERSION = 1;

const HEADER = `# Failures that imscheck shows as known, and that do not fail a run.
# An entry may also have reason, observed and expires (YYYY-MM-DD). In userAgent and observed, * stands for any text.
`;

function version(text: string): number {
  if (text !== String(VERSION)) throw new UsageError(`this imscheck reads version ${VERSION}, not "${text}"`);
  return VERSION;
}

export const BASELINE = mapping({
  version: scalar(version).meta({ type: "integer", const: VERSION }),
  failures: list(
    mapping({
      id: z.string().regex(/^[^/]+\/[^/]+\/.+$/, "expected a requirement id, as case/step/name"),
      userAgent: z.string().optional().describe("The phones that it holds for; * stands for any text"),
      observed: z.string().optional().describe("The observed values that it holds for; * stands for any text"),
      reason: z.string().optional(),
      expires: scalar(date).optional().describe("The last day on which it holds, as YYYY-MM-DD"),
    }),
  ),
});

export function readBaseline(path: string): BaselineEntry[] {
  return readYaml(path, BASELINE).failures;
}

/** One entry for each requirement and phone. Earlier entries that still list a failure stay as they were written. */
export function recordFailures(flows: Iterable<FlowReport>, earlier: readonly BaselineEntry[]): BaselineEntry[] {
  const entries = new Map<string, BaselineEntry>();
  for (const flow of flows) {
    for (const failure of flow.cases.flatMap(({ requirements }) => requirements)) {
      if (failure.verdict !== "fail") continue;
      const kept = earlier.filter((entry) => lists(entry, flow, failure));
      for (const entry of kept.length > 0 ? kept : [{ id: failure.id, userAgent: flow.userAgent ?? "" }]) {
        entries.set(Object.values(entry).join("\n"), entry);
      }
    }
  }
  return [...entries].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, entry]) => entry);
}

export function baselineText(failures: readonly BaselineEntry[]): string {
  return HEADER + stringify({ version: VERSION, failures }, { lineWidth: 0 });
}
