import type { Flow } from "../correlate/flow.js";
import type { CaseResult } from "./results.js";
export function judge(_flow: Flow, _options: unknown): CaseResult[] {
  return [];
}
