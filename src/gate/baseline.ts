/** Failures that a team has accepted. */

import { UsageError } from "../errors.js";
import type { CaseReport, FlowReport, RequirementReport } from "../report/model.js";

export interface BaselineEntry {
  readonly id: string;
  /** A pattern. An empty one stands for a phone that sends no User-Agent. */
  readonly userAgent?: string | undefined;
  /** A pattern. */
  readonly observed?: string | undefined;
  readonly reason?: string | undefined;
  /** The last day on which the entry holds. */
  readonly expires?: string | undefined;
}

export interface DatedEntry extends BaselineEntry {
  readonly expired: boolean;
}

export function datedEntries(entries: readonly BaselineEntry[], today: string | undefined): DatedEntry[] {
  return entries.map((entry) => {
    if (entry.expires === undefined) return { ...entry, expired: false };
    if (today === undefined) throw new UsageError("the baseline has expiry dates, so the option `today` is needed");
    return { ...entry, expired: entry.expires < today };
  });
}

/** `*` stands for any text, and everything else for itself. */
function fits(pattern: string | undefined, text: string): boolean {
  if (pattern === undefined) return true;
  const [first = "", ...middle] = pattern.split("*");
  const last = middle.pop();
  if (last === undefined) return text === first;
  let at = text.startsWith(first) ? first.length : Infinity;
  for (const piece of middle) {
    const found = text.indexOf(piece, at);
    if (found < 0 || found < at) return false;
    at = found + piece.length;
  }
  return text.endsWith(last) && text.length - last.length >= at;
}

export function lists(entry: BaselineEntry, flow: FlowReport, failure: RequirementReport): boolean {
  return (
    entry.id === failure.id && fits(entry.userAgent, flow.userAgent ?? "") && fits(entry.observed, failure.observed)
  );
}

/** Marks the failures that the baseline lists, in place of any marks that the flow had. */
export function markKnown(flow: FlowReport, entries: readonly DatedEntry[]): FlowReport {
  function markRequirement(requirement: RequirementReport): RequirementReport {
    if (requirement.verdict !== "fail") return requirement;
    const { known, knownReason, knownBy, ...failure } = requirement;
    const places = entries.flatMap((entry, place) => (lists(entry, flow, failure) && !entry.expired ? [place] : []));
    if (places.length === 0) return failure;
    const reason = places.map((place) => entries[place]?.reason).find(Boolean);
    return { ...failure, known: true, ...(reason && { knownReason: reason }), knownBy: places };
  }

  function markCase(result: CaseReport): CaseReport {
    if (result.verdict !== "fail") return result;
    const { known, ...failed } = result;
    const requirements = result.requirements.map(markRequirement);
    const isKnown = requirements.every((requirement) => requirement.verdict !== "fail" || requirement.known);
    return { ...failed, requirements, ...(isKnown && { known: true }) };
  }

  return { ...flow, cases: flow.cases.map(markCase) };
}
