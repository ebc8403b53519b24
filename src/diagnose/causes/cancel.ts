/** A call that the caller gave up. It has `failed` if the caller itself names a fault, and is `cancelled` otherwise. */

import type { Message } from "../../correlate/flow.js";
import { otherSide } from "../../correlate/queries.js";
import { says } from "../reasons.js";
import { between, type Release, type Story } from "../story.js";
import { after, who } from "../wording.js";
import { type Ending, type Explanation, firstThatFits } from "./ending.js";
import { LONG_WAIT, STALLS, sent } from "./stalls.js";

export function cancelledCall(story: Story, cancel: Release): Ending {
  const { reasons, message } = cancel;
  const shown = { certainty: "shown", side: cancel.sender, evidence: [message] } as const;
  const act = sent(story, message);
  if (says(reasons, "answered-elsewhere")) {
    return { ...shown, outcome: "cancelled", code: "answered-elsewhere", text: `another device took the call: ${act}` };
  }

  const fault = statedFault(story, cancel);
  const explained = firstThatFits(STALLS, story, message) ?? fault ?? noResponse(story, cancel);
  if (explained) return { ...explained, outcome: fault ? "failed" : "cancelled" };

  if (says(reasons, "no-answer", "setup-timeout", "response-timeout")) {
    const evidence = [story.ringing, message];
    return { ...shown, evidence, outcome: "cancelled", code: "no-answer", text: `the callee did not pick up: ${act}` };
  }
  const since = story.ringing ?? story.flow.invite;
  const waited = since ? after(between(story, since, message)) : "";
  const when = waited && story.ringing ? `${waited} of ringing` : waited;
  return { ...shown, outcome: "cancelled", code: "caller-cancelled", text: `the caller gave up${when}: ${act}` };
}

/** A 487 whose CANCEL the input lacks. */
export function terminatedCall(story: Story, refusal: Message): Ending {
  return {
    outcome: "cancelled",
    code: "caller-cancelled",
    certainty: "likely",
    side: otherSide(refusal.sender),
    text: `the caller likely gave up: ${sent(story, refusal)}, though no CANCEL is in the input`,
    evidence: [refusal],
  };
}

function statedFault(story: Story, { reasons, message, sender }: Release): Explanation | undefined {
  const { ringing } = story;
  const stated = (code: string, what: string): Explanation => {
    const text = `${what}: ${sent(story, message)}`;
    return { code, certainty: "shown", side: sender, text, evidence: [ringing, message] };
  };
  if (says(reasons, "bearer-lost", "preconditions")) {
    return ringing
      ? stated("bearer-released-ringing", "the bearer was released while the call was ringing")
      : stated("precondition-failure", "the resources for the call could not be reserved");
  }
  // Once it rings, a timer that runs out only means that nobody picked up.
  if (!ringing && says(reasons, "setup-timeout", "response-timeout")) {
    return stated("setup-timeout", "the set-up timed out before any ringing");
  }
  const isRingingTimer = ringing && reasons.some(({ cause }) => cause === 480 || cause === 102 || cause === 18);
  const isFault = says(reasons, "fault", "rtp-timeout") && !isRingingTimer && !says(reasons, "user");
  return isFault ? stated("setup-aborted", "the set-up was broken off for a fault") : undefined;
}

function noResponse(story: Story, { message, sender }: Release): Explanation | undefined {
  const { invite } = story.flow;
  if (!invite || story.responses.length > 0) return undefined;
  const waited = between(story, invite, message);
  if (!(waited >= LONG_WAIT) || (story.isOneSided && invite.retransmissions.length === 0)) return undefined;
  const callee = otherSide(sender);
  return {
    code: "no-response",
    certainty: "likely",
    side: callee,
    text: `the INVITE likely never reached ${who(story, callee)}, from which no response is in the input;${after(waited)} ${sent(story, message)}`,
    evidence: [invite, message],
  };
}
