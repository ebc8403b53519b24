/** Collects the findings of one case. Wording is built only for the rows that the report will show. */

import type { Message } from "../../correlate/flow.js";
import type { SipMessage } from "../../sip/message.js";
import { detached, readable } from "../../sip/text.js";
import type { CaseVerdict, RequirementResult, Verdict, VerdictCounts } from "../results.js";
import type { Finding } from "./finding.js";
import type { Row } from "./rows.js";

const SEVERITY: Readonly<Record<Verdict, number>> = { skipped: 0, pass: 1, warn: 2, inconclusive: 3, fail: 4 };
const LONGEST_TEXT = 600;

export function worse(a: Verdict | undefined, b: Verdict): Verdict {
  return a !== undefined && SEVERITY[a] >= SEVERITY[b] ? a : b;
}

export class Tally {
  readonly counts: VerdictCounts = { pass: 0, fail: 0, warn: 0, inconclusive: 0, skipped: 0 };
  readonly requirements: RequirementResult[] = [];
  private quoted: { readonly sip: SipMessage; readonly lines: readonly string[] } | undefined;

  constructor(private readonly problemsOnly: boolean) {}

  get verdict(): CaseVerdict {
    return this.counts.fail > 0 ? "fail" : this.counts.inconclusive > 0 ? "inconclusive" : "pass";
  }

  add(row: Row, finding: Finding, cited: Message | undefined, followsSent = false): void {
    const { verdict, line } = finding;
    this.counts[verdict]++;
    if (this.problemsOnly && (verdict === "pass" || verdict === "skipped")) return;
    const observed = finding.observed ?? (cited && line !== undefined ? this.quote(cited.sip, line) : "as expected");
    const expected = finding.details?.expected;
    this.requirements.push({
      id: row.id,
      step: row.step,
      verdict,
      expected: expected === undefined ? row.expected : forReport(expected),
      observed: forReport(observed),
      frames: cited ? [finding.details?.frame ?? cited.frame] : [],
      ...(line !== undefined && { messageLine: line + 1 }),
      source: row.source,
      ...(followsSent && { followsSent }),
    });
  }

  /** The line, and those that continue it. */
  private quote(sip: SipMessage, line: number): string {
    if (this.quoted?.sip !== sip) this.quoted = { sip, lines: sip.text.split(/\r?\n/) };
    const { lines } = this.quoted;
    let text = lines[line] ?? "";
    for (let next = line + 1; next < sip.bodyLine && /^[ \t]/.test(lines[next] ?? ""); next++) text += lines[next];
    return text;
  }
}

function forReport(text: string): string {
  return detached(readable(text.length > LONGEST_TEXT ? `${text.slice(0, LONGEST_TEXT)}...` : text));
}
