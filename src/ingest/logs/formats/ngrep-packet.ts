/** The payload of one packet as ngrep prints it. */

import type { LogRecord } from "../format.js";
import { isBlankLine, type Line, lineOf, unpadded, withoutTrailingBlanks } from "../lines.js";

export interface Packet {
  /** As under `-W byline`. The last has no end: it is empty if the packet ends with one. */
  readonly lines: readonly Line[];
  readonly ending: "record" | "file";
}

/** A hash stands for each packet seen. */
const AFTER_PACKET = /^(?:#+|#*exit|\d+ received, \d+ (?:dropped|matched))\s*$/;
/** Twice the largest IP packet: one byte can take a line of its own. */
const LONGEST_PACKET = 2 * 65536;
/** Without `-W byline`, CRLF is two dots, like any two in a value. What follows tells them apart. */
const DOTTED_LINE_END = /\.\.(?=[A-Za-z][\w-]{0,60}:|[a-z]=|\.\.|--|<|[A-Z]{3,9} (?:sips?|tel):|SIP\/2\.0 |$)/;

export function packetRecord(onPacket: (packet: Packet) => void): LogRecord {
  const lines: Line[] = [];
  let bytes = 0;
  let hasHashes = false;
  return {
    read: (line) => {
      hasHashes = AFTER_PACKET.test(line.text);
      bytes += line.text.length + 1;
      if (hasHashes || bytes > LONGEST_PACKET) return false;
      lines.push(line);
      return true;
    },
    close: (ending) => {
      // With `-q`, an empty line stands in place of the hashes.
      if (!hasHashes && ending === "record" && lines.at(-1)?.text === "") lines.pop();
      onPacket({ lines: isWrapped(lines) ? byLine(lines) : withOpenEnd(lines), ending });
    },
  };
}

function isWrapped(lines: readonly Line[]): boolean {
  const shown = withoutTrailingBlanks(lines);
  return shown.some((line) => line.text.includes("..")) && shown.every((line) => line.text.startsWith("  "));
}

function byLine(lines: readonly Line[]): Line[] {
  const shown = withoutTrailingBlanks(lines);
  const width = shown.reduce((most, line) => Math.max(most, line.text.length), 0);
  const text = unpadded(shown.map((line) => line.text.padEnd(width).slice(2)).join(""));
  const pieces = text.split(DOTTED_LINE_END);
  return pieces.map((piece, index) => lineOf(index < pieces.length - 1 ? `${piece}.` : piece, shown[0]?.number ?? 0));
}

/** Puts back the empty last line, which a paste may have lost, or takes away those that it added. */
function withOpenEnd(lines: readonly Line[]): Line[] {
  const shown = withoutTrailingBlanks(lines);
  const last = shown.at(-1);
  if (!last) return [...lines];
  const isEnded = lines.slice(shown.length).some(isBlankLine) || (isLineWithCarriageReturn(last) && shown.length > 1);
  return isEnded ? [...shown, lineOf("", last.number, "")] : shown;
}

/** The dot of an address or of `SIP/2.` is followed by more in the next segment. */
function isLineWithCarriageReturn({ text }: Line): boolean {
  return /^(?:Content-Length: *\d+|l: *\d+|a=[a-z]*(?:time:\d+|recv|only|active))?\.$/i.test(unpadded(text));
}
