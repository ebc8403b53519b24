/** What a TCP stream carries, from whatever part of it was captured. */

import { mentionsSip, sipText } from "../../../sip/framing.js";
import { u8 } from "../bytes.js";
import { startsWithSipFrame } from "./websocket.js";

export type Carried = "sip" | "websocket" | "tls" | "other";

const HTTP = /^(?:(?:GET|POST|PUT|HEAD|CONNECT) |HTTP\/1|PRI \* |MSRP |HEP3)/;

/** Undefined if these bytes do not tell. For the bulk of other traffic this allocates nothing. */
export function recognise(bytes: Buffer, start: number, end: number): Carried | undefined {
  const first = u8(bytes, start);
  if (end - start >= 5 && first >= 20 && first <= 23 && u8(bytes, start + 1) === 3 && u8(bytes, start + 2) <= 4)
    return "tls";
  if (startsWithSipFrame(bytes, start, end)) return "websocket";
  if (first >= 0x43 && first <= 0x50 && HTTP.test(bytes.toString("latin1", start, Math.min(end, start + 8)))) {
    const text = bytes.toString("latin1", start, end);
    if (/^sec-websocket-protocol:.*\bsip\b/im.test(text)) return "websocket";
    return text.includes("\r\n\r\n") || !/^(?:GET|HTTP)/.test(text) ? "other" : undefined;
  }
  return mentionsSip(bytes, start, end) || sipText(bytes, start, end) !== undefined ? "sip" : undefined;
}

/** Whether the bytes could be a piece of a SIP message's text, going by the first few. */
export function mayBeText(bytes: Buffer, start: number, end: number): boolean {
  for (let at = start; at < end && at < start + 32; at++) if (u8(bytes, at) < 0x09) return false;
  return true;
}
