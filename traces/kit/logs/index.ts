/** Writes the SIP among transmissions as a text log. The same input gives the same bytes. */

import type { Transmission } from "../transmission.js";
import { logcatPrefix, type Message, type Writer, withoutCarriageReturns } from "./message.js";
import { android, androidHidden, androidSummary, mediatek, qcat, qxdm, samsung, unisoc } from "./phones.js";
import { asterisk, freeswitch, kamailio, pjsip, sipp } from "./programs.js";
import { followStream, ngrep, sngrep, tshark } from "./sniffers.js";

function each(writer: Writer): (messages: readonly Message[]) => string {
  return (messages) => messages.map(writer).join("");
}

export const WHOLE_MESSAGE_LOGS = {
  qcat: each(qcat),
  qxdm: each(qxdm),
  android: each(android),
  tshark: each(tshark),
  "follow-stream": followStream,
  sngrep: each(sngrep),
  ngrep: each(ngrep),
  sipp: each(sipp),
  asterisk: each(asterisk),
  freeswitch: each(freeswitch),
  kamailio: each(kamailio),
  pjsip: each(pjsip),
  /** Two that no reader knows. */
  bare: each(({ payload }) => payload),
  prefixed: each((message) => {
    const lines = withoutCarriageReturns(message).replace(/\n$/, "").split("\n");
    return lines.map((line) => `${logcatPrefix(message, "VoLTE SIPTX")} ${line}\n`).join("");
  }),
};

export const SUMMARY_LOGS = {
  samsung: each(samsung),
  mediatek: each(mediatek),
  unisoc: each(unisoc),
  "android-summary": each(androidSummary),
  "android-hidden": each(androidHidden),
};

const LOGS = { ...WHOLE_MESSAGE_LOGS, ...SUMMARY_LOGS };

export function toLog(transmissions: Iterable<Transmission>, format: keyof typeof LOGS): Buffer {
  const messages = [...transmissions].filter((sent): sent is Message => typeof sent.payload === "string");
  return Buffer.from(LOGS[format](messages), "latin1");
}
