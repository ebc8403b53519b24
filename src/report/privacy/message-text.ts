/** Redacts a SIP message line by line, so that a requirement's `messageLine` still points at the same line. */

import type { MessageReport } from "../model.js";
import { redactAroundCounters, redactProduct, redactText } from "./identities.js";
import { MASK } from "./secrets.js";

const WITHHELD = "[withheld]";

/** Bodies in which identities can be found. An SMS or ISUP body packs them into half bytes; text is private anyway. */
const SEARCHABLE_TYPE = /^(?:multipart\/|message\/|application\/(?:sdp|simple-message-summary)|[^;]*[/+]xml)/i;
const BINARY = /[^\P{Cc}\t]|\ufffd/u;

const PRODUCT_HEADER = /^(?:User-Agent|Server)[ \t]*:/i;
const COUNTER_LINE = /^(?:[tb]=|a=(?:rtpmap|fmtp):|(?:Content-Length|Timestamp|Min-SE)[ \t]*:)/i;
/** Hex or base64 that can hold a number: RFC 7433 and RFC 8224. */
const ENCODED_HEADER = /^((?:User-to-User|Identity|y)[ \t]*:[ \t]*).+/i;

export function redactMessageText({ text, cut }: MessageReport): string {
  const boundaries = [...text.matchAll(/\bboundary\s*=\s*"?([^";\r\n]+)/gi)].map(([, name]) => `--${name?.trim()}`);
  let type: string | undefined;
  let isInBody = false;
  let isWithheld = false;

  return text.replace(/([^\n]*?)(\r?\n|$)/g, (_, line: string, end: string) => {
    if (boundaries.some((boundary) => line.startsWith(boundary))) {
      [type, isInBody, isWithheld] = [undefined, false, false];
    } else if (line === "") {
      isInBody = true;
      isWithheld = type !== undefined && !SEARCHABLE_TYPE.test(type);
    } else if (isWithheld || (isInBody && BINARY.test(line))) {
      return WITHHELD + end;
    } else {
      type = /^(?:Content-Type|c)[ \t]*:[ \t]*(.+)/i.exec(line)?.[1] ?? type;
    }
    // No pattern knows half a value.
    if (cut && end === "") return line.replace(/^([\w-]+[:= ])?.+/s, `$1${WITHHELD}`);
    return redactLine(line) + end;
  });
}

function redactLine(line: string): string {
  if (PRODUCT_HEADER.test(line)) return redactProduct(line);
  if (COUNTER_LINE.test(line)) return redactAroundCounters(line);
  return ENCODED_HEADER.test(line) ? line.replace(ENCODED_HEADER, `$1${MASK}`) : redactText(line);
}
