/** The Reason header (RFC 3326) after a handover to the CS domain that did not take place. */

import type { SipMessage } from "../../sip/message.js";
import { type ParameterizedValue, parseParameterized, unquote } from "../../sip/parameters.js";
import { fail, pass, passIf } from "../engine/finding.js";
import { containing, rule, when } from "../engine/rule.js";
import { header } from "./headers.js";
import { fromRelease } from "./premises.js";

const HANDOVER_TEXTS = ["handover cancelled", "failure to transition to CS domain"];

export function reasonsOf(sip: SipMessage): ParameterizedValue[] {
  return sip.list("reason").map(parseParameterized);
}

const hasCause487 = ({ parameters }: ParameterizedValue): boolean => Number(parameters.get("cause")) === 487;
const textOf = ({ parameters }: ParameterizedValue): string => unquote(parameters.get("text") ?? "");

/** The value that speaks of the handover: by its cause, or by its text in any letter case. */
export function handoverReason(sip: SipMessage): ParameterizedValue | undefined {
  const hasText = (reason: ParameterizedValue): boolean =>
    HANDOVER_TEXTS.some((text) => text.toLowerCase() === textOf(reason).trim().toLowerCase());
  return sip.header("reason") && reasonsOf(sip).find((reason) => hasCause487(reason) || hasText(reason));
}

interface Reason extends ParameterizedValue {
  readonly line: number;
}

export const failedHandoverReason = containing(
  header("Reason"),
  (sip): Reason | undefined => {
    const reason = handoverReason(sip) ?? parseParameterized(sip.list("reason")[0] ?? "");
    const line = sip.headers.find(
      ({ name, value }) => name === "reason" && value.toLowerCase().includes(reason.token),
    )?.line;
    return { ...reason, line: line ?? 0 };
  },
  [
    rule<Reason>("protocol", "the protocol SIP", (reason) => passIf(reason.token === "sip", reason)),
    rule<Reason>("cause", "cause=487", (reason) => passIf(hasCause487(reason), reason)),
    when(
      fromRelease(10),
      rule<Reason>("text", `text="${HANDOVER_TEXTS.join('" or text="')}"`, (reason) =>
        HANDOVER_TEXTS.includes(textOf(reason)) ? pass(reason) : fail(reason),
      ),
    ),
  ],
);
