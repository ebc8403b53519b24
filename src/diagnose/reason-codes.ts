/** What the cause values of Reason and the codes of Warning mean. */

/** What a Reason says of the call. `user` and `normal` are no faults; `normal` is also what some stacks always send. */
export type Meaning =
  | "user"
  | "normal"
  | "answered-elsewhere"
  | "handover"
  | "declined"
  | "no-answer"
  | "bearer-lost"
  | "rtp-timeout"
  | "no-ack"
  | "response-timeout"
  | "setup-timeout"
  | "session-timer"
  | "preconditions"
  | "fault";

type Codes = Readonly<Record<number, readonly [name: string, meaning?: Meaning]>>;

/** TS 24.229 7.2A.18. */
const RELEASE_CAUSE: Codes = {
  1: ["user ends call", "user"],
  2: ["RTP/RTCP time-out", "rtp-timeout"],
  3: ["media bearer loss", "bearer-lost"],
  4: ["SIP time-out, no ACK", "no-ack"],
  5: ["SIP response time-out", "response-timeout"],
  6: ["call set-up time-out", "setup-timeout"],
  7: ["redirection failure"],
};

const FAILURE_CAUSE: Codes = {
  1: ["media bearer or QoS lost", "bearer-lost"],
  2: ["signalling bearer released", "bearer-lost"],
  3: ["resource allocation failed", "bearer-lost"],
};

const Q850: Codes = {
  1: ["unallocated number"],
  2: ["no route to transit network"],
  3: ["no route to destination"],
  8: ["preemption"],
  16: ["normal call clearing", "normal"],
  17: ["user busy", "declined"],
  18: ["no user responding"],
  19: ["no answer from user", "no-answer"],
  20: ["subscriber absent"],
  21: ["call rejected", "declined"],
  22: ["number changed"],
  25: ["exchange routing error"],
  26: ["non-selected user clearing", "answered-elsewhere"],
  27: ["destination out of order"],
  28: ["invalid number format"],
  29: ["facility rejected"],
  31: ["normal, unspecified", "normal"],
  34: ["no circuit available"],
  38: ["network out of order"],
  41: ["temporary failure"],
  42: ["switching equipment congestion"],
  44: ["requested circuit not available"],
  47: ["resource unavailable"],
  49: ["quality of service not available"],
  50: ["facility not subscribed"],
  55: ["incoming calls barred within CUG"],
  57: ["bearer capability not authorized"],
  58: ["bearer capability not presently available"],
  63: ["service or option not available"],
  65: ["bearer capability not implemented"],
  69: ["facility not implemented"],
  79: ["service or option not implemented"],
  88: ["incompatible destination"],
  95: ["invalid message"],
  102: ["recovery on timer expiry"],
  111: ["protocol error"],
  127: ["interworking, unspecified"],
};

const SIP: Codes = {
  200: ["OK", "normal"],
  403: ["Forbidden"],
  408: ["Request Timeout", "response-timeout"],
  480: ["Temporarily Unavailable"],
  481: ["Call/Transaction Does Not Exist"],
  486: ["Busy Here", "declined"],
  487: ["Request Terminated", "normal"],
  488: ["Not Acceptable Here"],
  500: ["Server Internal Error"],
  503: ["Service Unavailable"],
  504: ["Server Time-out", "response-timeout"],
  580: ["Precondition Failure", "preconditions"],
  600: ["Busy Everywhere", "declined"],
  603: ["Decline", "declined"],
  607: ["Unwanted", "declined"],
};

/** RFC 4411 5. */
const PREEMPTION: Codes = {
  1: ["UA preemption"],
  2: ["reserved resources preempted"],
  3: ["generic preemption"],
  4: ["non-IP preemption"],
};

/** By protocol, in lower case. A cause that is listed with no meaning is a fault. */
export const REASON_CODES: ReadonlyMap<string, Codes> = new Map([
  ["release_cause", RELEASE_CAUSE],
  ["failure_cause", FAILURE_CAUSE],
  ["q.850", Q850],
  ["sip", SIP],
  ["preemption", PREEMPTION],
]);

/** With these protocols a P-CSCF passes on why the access network released a bearer (TS 24.229 7.2A.18). */
export const ACCESS_PROTOCOL = /^(?:emm|esm|5gmm|5gsm|s1ap-|ngap-)/;

/** Vendors put their own words beside a general cause, and the words say more. The first that fits decides. */
export const REASON_TEXTS: readonly (readonly [RegExp, Meaning])[] = [
  [/(?:rtc?p|media).{0,12}(?:time.?out|timed.out|inactiv)|\bno (?:rtp|media)\b/i, "rtp-timeout"],
  [/bearer.{0,12}(?:los[st]|releas|fail|not)|los[st].{0,12}bearer|radio.{0,20}(?:lost|fail)/i, "bearer-lost"],
  [/\bno ack\b|\back.{0,5}(?:time.?out|not rec)/i, "no-ack"],
  [/session.{0,12}(?:expir|timer|refresh)/i, "session-timer"],
  [/elsewhere/i, "answered-elsewhere"],
  [/^(?!.*(?:fail|cancel)).*srvcc/i, "handover"],
];

/** RFC 3261 20.43. */
export const WARNING_CODES: Readonly<Record<number, string>> = {
  300: "incompatible network protocol",
  301: "incompatible network address formats",
  302: "incompatible transport protocol",
  303: "incompatible bandwidth units",
  304: "media type not available",
  305: "incompatible media format",
  306: "attribute not understood",
  307: "session description parameter not understood",
  330: "multicast not available",
  331: "unicast not available",
  370: "insufficient bandwidth",
};
