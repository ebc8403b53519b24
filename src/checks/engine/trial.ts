/** The judging of one flow: any number of cases, none of which judges a message that another already has. */

import type { Flow, Message } from "../../correlate/flow.js";
import type { UeProfile } from "../profile.js";
import type { CaseResult, StepResult, Verdict } from "../results.js";
import { type Placement, placeSteps } from "./attempt.js";
import type { Case, Sweep } from "./case.js";
import { evaluate, recordAll } from "./evaluate.js";
import { type Finding, inconclusive, skipped } from "./finding.js";
import { allRows, type Row, rowsOf } from "./rows.js";
import type { Context } from "./rule.js";
import { Tally, worse } from "./tally.js";

const ONLY_SEQUENCE = inconclusive("the log gives one line a message, so only the sequence was seen");
const NO_OCCASION = skipped("no message of this side gave occasion for it");
/** A defect in every message of a long flow is shown this many times. */
const REPEATS_SHOWN = 20;

export interface TrialOptions {
  readonly profile?: UeProfile | undefined;
  readonly checkNetwork?: boolean | undefined;
  readonly detail?: "all" | "problems" | undefined;
  readonly messages?: boolean | undefined;
}

export class Trial {
  /** The id of the case that has judged a message. */
  private readonly judgedBy = new Map<Message, string>();
  private readonly broken: { readonly message: Message; readonly name: string }[] = [];

  constructor(
    private readonly flow: Flow,
    private readonly options: TrialOptions,
  ) {}

  /** Undefined if a more specific case has taken a message that makes this case what it is. */
  attempt(procedure: Case, anchor: Message, isClosest = false): CaseResult | undefined {
    if (!procedure.isForAnySip && this.judgedBy.has(anchor)) return undefined;
    const placements = placeSteps(procedure, this.flow, anchor);
    const owners = placements.map(({ message }) => message && this.judgedBy.get(message));
    const isTaken = ({ isAnchor }: Placement, at: number): boolean =>
      isAnchor && (owners[at] ?? procedure.id) !== procedure.id;
    if (placements.some(isTaken)) return undefined;

    const tally = new Tally(this.options.detail === "problems");
    const verdicts = placements.map((placement, at) => this.judgeStep(placement, owners[at], tally, isClosest));
    for (const { message } of placements)
      if (message && !this.judgedBy.has(message)) this.judgedBy.set(message, procedure.id);
    for (const entry of procedure.steps) if (entry.kind === "sweep") this.sweep(procedure, entry, tally);

    return {
      id: procedure.id,
      title: procedure.title,
      verdict: tally.verdict,
      frame: anchor.frame,
      ...(isClosest && { closest: true }),
      counts: tally.counts,
      requirements: tally.requirements,
      ...(this.options.messages && { steps: describeSteps(placements, verdicts, owners, anchor) }),
    };
  }

  private judgeStep(
    placement: Placement,
    owner: string | undefined,
    tally: Tally,
    isClosest: boolean,
  ): Verdict | undefined {
    const { procedure, step, message, cited } = placement;
    if (step.sender === "network" && !this.options.checkNetwork) return undefined;
    const { sent, rows } = rowsOf(procedure, step);
    const sentFinding = owner ? skipped(`judged under ${owner}`) : placement.sent;
    if (!step.isConduct) tally.add(sent, sentFinding, cited);
    let verdict = sentFinding.verdict;

    if (message && !owner && !message.sip.evidence.summary) {
      evaluate(rows, message.sip, this.contextFor(message, isClosest), (row, finding) => {
        tally.add(row, finding, message);
        verdict = worse(verdict, finding.verdict);
        if (finding.verdict === "fail" || finding.verdict === "warn") this.broken.push({ message, name: row.name });
      });
    } else if (message && !owner) {
      // One row says it for all, so that a report need not repeat it.
      let isFirst = true;
      recordAll(rows, ONLY_SEQUENCE, (row, finding) => {
        tally.add(row, finding, message, !isFirst);
        isFirst = false;
        verdict = "inconclusive";
      });
    } else {
      const finding = verdict === "fail" ? skipped("the message was not sent") : sentFinding;
      recordAll(rows, finding, (row) => tally.add(row, finding, cited, !step.isConduct));
    }
    return verdict;
  }

  /** A row is reported for each message that breaks it, or else once. */
  private sweep(procedure: Case, sweep: Sweep, tally: Tally): void {
    const { rows } = rowsOf(procedure, sweep);
    const kept = new Map<Row, { finding: Finding; message: Message }[]>();
    for (const message of this.flow.messages) {
      if ((this.flow.ue ? message.sender : "network") !== sweep.sender || message.sip.evidence.summary) continue;
      evaluate(rows, message.sip, this.contextFor(message, false), (row, found) => {
        const isBroken = found.verdict === "fail" || found.verdict === "warn";
        const finding = (isBroken && this.covered(row, message)) || found;
        const earlier = kept.get(row);
        const first = earlier?.[0]?.finding;
        if (!first || weight(finding) > weight(first)) kept.set(row, [{ finding, message }]);
        else if (isBroken && finding === found && earlier.length < REPEATS_SHOWN) earlier.push({ finding, message });
      });
    }
    for (const row of allRows(rows)) {
      const findings = kept.get(row);
      if (!findings) tally.add(row, NO_OCCASION, undefined);
      else for (const { finding, message } of findings) tally.add(row, finding, message);
    }
  }

  private covered({ rule }: Row, message: Message): Finding | undefined {
    const row = this.broken.find((other) => other.message === message && rule?.coveredBy?.test(other.name));
    return row && { ...skipped(`reported as ${row.name} under ${this.judgedBy.get(message)}`), details: {} };
  }

  private contextFor(message: Message, isClosest: boolean): Context {
    return { flow: this.flow, message, profile: this.options.profile ?? {}, isClosest };
  }
}

/** Which finding speaks for a row of a sweep. A breach that a table row reported outweighs a pass elsewhere. */
function weight({ verdict, details }: Finding): number {
  if (verdict === "skipped") return details ? 2 : 0;
  return verdict === "pass" ? 1 : verdict === "inconclusive" ? 3 : 4;
}

function describeSteps(
  placements: readonly Placement[],
  verdicts: readonly (Verdict | undefined)[],
  owners: readonly (string | undefined)[],
  anchor: Message,
): StepResult[] {
  let last = placements.find(({ message }) => message)?.message ?? anchor;
  return placements.flatMap(({ procedure, step, message, isMissing }, at) => {
    last = message ?? last;
    if (owners[at] || step.isConduct || !(message || isMissing)) return [];
    const { id, sender, expectation } = step;
    return {
      id: `${procedure.id}/${id}`,
      sender,
      label: expectation.label,
      message: last.index,
      isMissing,
      verdict: verdicts[at],
    };
  });
}
