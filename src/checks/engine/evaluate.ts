/** Runs rows against a message, and holds each failure to the standard of proof. */

import type { SipMessage } from "../../sip/message.js";
import { type Finding, inconclusive, skipped } from "./finding.js";
import type { Row } from "./rows.js";
import type { Context } from "./rule.js";

export type Recorder = (row: Row, finding: Finding) => void;

export function evaluate(rows: readonly Row[], subject: unknown, context: Context, record: Recorder): void {
  for (const row of rows) {
    const { rule } = row;
    if (!rule) continue;
    // The subject is what the enclosing rule selected for these rows; see `containing`.
    const own = subject as never;
    const finding = rule.premise?.(context, own) ?? proven(rule.check(own, context), context.message.sip);
    const isBroken = finding.verdict === "fail" || finding.verdict === "warn";
    record(row, isBroken && row.worst !== "fail" ? { ...finding, verdict: row.worst } : finding);
    if (!rule.inner) continue;
    if (finding.verdict === "pass") evaluate(row.inner, rule.inner.select(own, context), context, record);
    else recordAll(row.inner, isBroken ? skipped(`it rests on ${row.name}, which is not met`) : finding, record);
  }
}

export function recordAll(rows: readonly Row[], finding: Finding, record: Recorder): void {
  for (const row of rows) {
    record(row, finding);
    recordAll(row.inner, finding, record);
  }
}

function proven(finding: Finding, sip: SipMessage): Finding {
  if (finding.verdict !== "fail" && finding.verdict !== "warn") return finding;
  const doubt = doubtAbout(finding, sip);
  return doubt ? inconclusive(doubt) : finding;
}

function doubtAbout({ details, line }: Finding, sip: SipMessage): string | undefined {
  if (details?.lacks && !sip.isWhole) return "the message is cut short in the input";

  const obscured = sip.evidence.obscuredLines ?? [];
  // What the body lacks may be in any of its obscured lines; a header's name is never obscured.
  const isInBody = details?.lacks === "body" || (line !== undefined && line >= sip.bodyLine);
  const isSameField = (other: number): boolean => {
    if (details?.lacks === "body") return other >= sip.bodyLine;
    return other === line || (!isInBody && line !== undefined && headerAt(sip, other) === headerAt(sip, line));
  };
  if (obscured.some(isSameField)) return "the log shortened or masked the line";

  const against = details?.against?.sip;
  if (!against) return undefined;
  const isObscured = against.evidence.obscuredLines?.some((other) => other >= against.bodyLine === isInBody);
  return against.isWhole && !isObscured
    ? undefined
    : "the message that it is compared with is only partly in the input";
}

function headerAt(sip: SipMessage, line: number): string | undefined {
  return line >= sip.bodyLine ? "" : sip.headers.findLast((header) => header.line <= line)?.name;
}
