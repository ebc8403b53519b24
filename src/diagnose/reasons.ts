/** Decodes Reason (RFC 3326) and Warning (RFC 3261 20.43). */

import { parseCount } from "../sip/fields.js";
import type { SipMessage } from "../sip/message.js";
import { parseParameterized, unquote } from "../sip/parameters.js";
import { ACCESS_PROTOCOL, type Meaning, REASON_CODES, REASON_TEXTS, WARNING_CODES } from "./reason-codes.js";
import { clipped } from "./wording.js";

export interface Reason {
  /** Lower case. */
  readonly protocol: string;
  readonly cause: number | undefined;
  readonly text: string;
  /** Undefined where neither the cause nor the text is one that we know. */
  readonly meaning: Meaning | undefined;
}

export function readReasons(sip: SipMessage): Reason[] {
  return sip.list("reason").map((value) => {
    const { token: protocol, parameters } = parseParameterized(value);
    const cause = parseCount(parameters.get("cause"));
    const text = clipped(unquote(parameters.get("text") ?? ""));
    return { protocol, cause, text, meaning: meaningOf(protocol, cause, text) };
  });
}

function meaningOf(protocol: string, cause: number | undefined, text: string): Meaning | undefined {
  const byText = REASON_TEXTS.find(([pattern]) => pattern.test(text))?.[1];
  if (byText) return byText;
  if (ACCESS_PROTOCOL.test(protocol)) return "bearer-lost";
  const known = REASON_CODES.get(protocol)?.[cause ?? 0];
  if (known?.[1] === "normal" && /\buser\b/i.test(text)) return "user";
  if (known) return known[1] ?? "fault";
  // Q.850 keeps the values up to 31 for normal events.
  const firstFault = protocol === "sip" ? 400 : protocol === "q.850" ? 32 : Number.POSITIVE_INFINITY;
  return (cause ?? 0) >= firstFault ? "fault" : undefined;
}

export function says(reasons: readonly Reason[], ...meanings: readonly Meaning[]): boolean {
  return reasons.some(({ meaning }) => meaning !== undefined && meanings.includes(meaning));
}

export function warningCodes(sip: SipMessage): number[] {
  return sip.list("warning").map((value) => Number.parseInt(value, 10));
}

/** As ` (Reason Q.850 17, user busy)`; nothing if the message has neither header. */
export function explanation(sip: SipMessage): string {
  const reasons = readReasons(sip).map(({ protocol, cause, text }) => {
    const code = `Reason ${clipped(protocol).toUpperCase()} ${cause ?? ""}`.trimEnd();
    return decoded(code, REASON_CODES.get(protocol)?.[cause ?? 0]?.[0], text);
  });
  const warnings = sip.list("warning").map((value) => {
    const [, code = "", text = value] = /^(\d{3})\s+(?:[^\s"]+\s+)?(".*)$/.exec(value) ?? [];
    return decoded(`Warning ${code}`.trimEnd(), WARNING_CODES[Number(code)], clipped(unquote(text)));
  });
  const all = [...reasons, ...warnings].slice(0, 4);
  return all.length === 0 ? "" : ` (${all.join("; ")})`;
}

function decoded(code: string, name: string | undefined, text: string): string {
  const isNews = text !== "" && text.toLowerCase() !== name?.toLowerCase();
  return `${code}${name ? `, ${name}` : ""}${isNews ? `: "${text}"` : ""}`;
}
