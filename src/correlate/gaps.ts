/** Finds where the messages of a flow show that others are missing from the input. */

import type { Gap, Message, Side } from "./flow.js";
import { isReliableProvisional, otherSide } from "./queries.js";

export function findGaps(messages: readonly Message[]): Gap[] {
  const gaps: Gap[] = [];
  const lastNumber: Record<Side, number | undefined> = { ue: undefined, network: undefined };
  let callId = messages[0]?.sip.callId;

  for (const shownBy of messages) {
    const { sip, sender } = shownBy;
    const missing = missingCounterpart(shownBy);
    if (missing) gaps.push({ sender: otherSide(sender), shownBy, missing, isCSeqJump: false });

    if (sip.method === undefined || sip.method === "ACK" || sip.method === "CANCEL" || !sip.cseq) continue;
    const previous = sip.callId === callId ? lastNumber[sender] : undefined;
    if (previous !== undefined && sip.cseq.number > previous + 1) {
      gaps.push({ sender, shownBy, missing: "request", isCSeqJump: true });
      gaps.push({ sender: otherSide(sender), shownBy, missing: "response", isCSeqJump: true });
    }
    lastNumber[sender] = sip.cseq.number;
    callId = sip.callId;
  }
  return gaps;
}

function missingCounterpart({
  sip,
  request,
  responses,
  refersTo,
  acknowledgement,
}: Message): Gap["missing"] | undefined {
  if (sip.method === undefined) {
    return !request || (isReliableProvisional(sip) && !acknowledgement) ? "request" : undefined;
  }
  if ((sip.method === "PRACK" || sip.method === "ACK") && !refersTo) return "response";
  // An INVITE is pending for long. If its final response is missing, the ACK shows it.
  if (sip.method === "ACK" || sip.method === "INVITE") return undefined;
  return responses.some((response) => response.sip.status >= 200) ? undefined : "response";
}
