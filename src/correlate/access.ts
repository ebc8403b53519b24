import type { SipMessage } from "../sip/message.js";
import type { Access, Flow, Message } from "./flow.js";
import { lastBefore } from "./queries.js";

/** The access-type tokens of TS 24.229 7.2A.4.2. Older cellular radios count as EPS, the nearest procedures. */
const ACCESS_TYPES: readonly (readonly [RegExp, Access])[] = [
  [/^3GPP-NR/i, "5gs"],
  [/^(IEEE-802[.-]11|3GPP-WLAN|untrusted-non-3GPP)/i, "wlan"],
  [/^3GPP/i, "eps"],
  [/^([A-Z.]*DSL|IEEE-802\.3|DOCSIS|X?GPON)/i, "fixed"],
];

/** What the message's P-Access-Network-Info says. */
export function declaredAccess(sip: SipMessage): Access | undefined {
  const value = sip.value("p-access-network-info");
  return value === undefined ? undefined : ACCESS_TYPES.find(([pattern]) => pattern.test(value))?.[1];
}

/** The access in use for `message`. It changes within a call when the UE moves between cellular and WLAN. */
export function accessAt(flow: Flow, message: Message): Access {
  if (flow.access.source !== "header") return flow.access.type;
  const declares = ({ sender, sip }: Message): boolean => sender === "ue" && declaredAccess(sip) !== undefined;
  const nearest = declares(message)
    ? message
    : (message.responses.find(declares) ?? lastBefore(flow, message, declares));
  return (nearest && declaredAccess(nearest.sip)) ?? flow.access.type;
}
