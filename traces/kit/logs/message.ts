/** What the log writers share. */

import { formatHostPort } from "../../../src/sip/host.js";
import type { Socket, Transmission } from "../transmission.js";

export interface Message extends Transmission {
  readonly payload: string;
}

/** Writes one message, as text of one character per byte. */
export type Writer = (message: Message, index: number) => string;

export function hostPort({ address, port }: Socket): string {
  return formatHostPort(address, port);
}

/** `2025-03-04`, in UTC as all times here. */
export function date({ time }: Message): string {
  return new Date(time * 1000).toISOString().slice(0, 10);
}

/** `10:00:00.100`. */
export function timeOfDay({ time }: Message, decimals: 3 | 6): string {
  const [seconds, fraction] = time.toFixed(decimals).split(".");
  return `${new Date(Number(seconds) * 1000).toISOString().slice(11, 19)}.${fraction}`;
}

export function logcatPrefix(message: Message, tag: string): string {
  return `${date(message).slice(5)} ${timeOfDay(message, 3)}  2100  2140 I ${tag}:`;
}

export function startLine({ payload }: Message): string {
  return payload.slice(0, payload.indexOf("\r\n"));
}

export function header({ payload }: Message, name: string): string {
  return new RegExp(`^${name}: *(.*)`, "im").exec(payload)?.[1] ?? "";
}

/** The status code of a response. */
export function status({ payload }: Message): string | undefined {
  return /^SIP\/2\.0 (\d+)/.exec(payload)?.[1];
}

export function cseq(message: Message): { number: string; method: string } {
  const [number = "", method = ""] = header(message, "CSeq").split(" ");
  return { number, method };
}

export function withoutCarriageReturns({ payload }: Message): string {
  return payload.replaceAll("\r\n", "\n");
}

export function withDotsForBytes(text: string): string {
  return text.replace(/[^\t\r\n -~]/g, ".");
}
