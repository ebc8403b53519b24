/** A hold and its resume, as 15.11 and 15.12 have them. */

import type { Flow, Message, Side } from "../../correlate/flow.js";
import { type Case, type Inclusion, include, unknown } from "../engine/case.js";
import { holds, isRefused, resumeOf } from "../recognise/changes.js";

/** The accepted holds that `procedure` recognises and, if `isResumed`, whose resume it recognises too. */
export function holdsOf(procedure: Case, flow: Flow, sender: Side, isResumed: boolean): Message[] {
  const accepted = holds(flow, sender).flatMap(({ offer, change }) =>
    change === "hold" && !isRefused(offer) ? offer : [],
  );
  const recognised = accepted.length > 0 ? procedure.recognise(flow) : [];
  return accepted.filter(
    (hold) => recognised.includes(hold) && (!isResumed || recognised.some((other) => other === resumeOf(flow, hold))),
  );
}

export function holdThenResume(procedure: Case): Inclusion[] {
  return [
    include(procedure, { anchor: (progress) => progress.anchor }),
    include(procedure, {
      anchor: ({ flow, anchor: hold }) =>
        resumeOf(flow, hold) ?? unknown("the call is never resumed in the input", hold),
    }),
  ];
}
