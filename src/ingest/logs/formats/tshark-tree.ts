/** From Wireshark's tree for a SIP message back to the message's lines. */

import { type Line, lineOf } from "../lines.js";
import { rebuilt } from "./tshark-truncated.js";

export interface Item {
  /** Without its indent. */
  readonly line: Line;
  readonly children: Item[];
}

const TRUNCATION_MARK = /^([^:]{0,80}?) ?\[(?:truncated|\xe2\x80\xa6)\] ?/;
const SDP_ITEM = /^[^:]{0,80}? \(([a-z])\):(?: (.*))?$/;
const DEEPEST = 32;
const LITERAL_CRLF = "\\r\\n";

/** `isExact` if the lines should come to the size of the message. */
export function messageLines(root: readonly Item[], mayBeCut: boolean): { lines: Line[]; isExact: boolean } {
  const find = (label: RegExp): Item | undefined => root.find((item) => label.test(untruncated(item)));
  const start = find(/^(?:Request|Status)-Line: /);
  const body = find(/^Message Body/);
  if (!start) {
    const isRawText =
      root[0]?.line.text.endsWith(`SIP/2.0${LITERAL_CRLF}`) || root[0]?.line.text.startsWith("SIP/2.0 ");
    return { lines: isRawText ? root.flatMap(literalLines) : [], isExact: false };
  }
  const headers = find(/^Message Header/)?.children.filter((item) => !isGenerated(item)) ?? [];
  const lines = [
    shown(start, untruncated(start).replace(/^\S+ /, "")),
    ...headers.flatMap(headerLines),
    ...(body || !mayBeCut ? [lineOf("", start.line.number)] : []),
    ...(body?.children.flatMap((item) => bodyLines(item, 0)) ?? []),
  ];
  return {
    lines,
    isExact: ![...headers, ...(body?.children[0]?.children ?? [])].some(isTruncated) && isSdpOrNone(body),
  };
}

function isSdpOrNone(body: Item | undefined): boolean {
  return body?.children.every((item) => item.line.text === "Session Description Protocol") ?? true;
}

function isTruncated(item: Item): boolean {
  return TRUNCATION_MARK.test(item.line.text);
}

function untruncated(item: Item): string {
  return item.line.text.replace(TRUNCATION_MARK, "$1");
}

/** Wireshark's own remarks are in brackets. */
function isGenerated(item: Item): boolean {
  return untruncated(item).startsWith("[");
}

function shown(item: Item, text: string): Line {
  return lineOf(text, item.line.number, item.line.end === "" ? "" : "\r\n", isTruncated(item));
}

function completed(item: Item, text: string): Line {
  if (!isTruncated(item)) return shown(item, text);
  const children = item.children.map((child) => child.line.text.replace(/\\r\\n$/, ""));
  const result = rebuilt(text, children);
  return lineOf(result.text, item.line.number, "\r\n", !result.isWhole);
}

function headerLines(item: Item): Line[] {
  const line = completed(item, untruncated(item));
  // A folded header is one item.
  const folded = line.text.replace(/\\r\\n$/, "").split(/\\r\\n(?= |\\t)/);
  return folded.map((text) => lineOf(text.replace(/^\\t/, "\t"), line.number, line.end, line.obscured));
}

function literalLines(item: Item): Line[] {
  const text = untruncated(item);
  const whole = text.replace(/(?:\\r)?\\n$/, "");
  if (whole === text) return [{ ...shown(item, text), end: isTruncated(item) ? "\r\n" : "" }];
  return whole.split(LITERAL_CRLF).map((piece) => shown(item, piece));
}

function bodyLines(item: Item, depth: number): Line[] {
  const { text } = item.line;
  if (isGenerated(item) || depth > DEEPEST) return [];
  if (text === "Session Description Protocol") return item.children.flatMap(sdpLines);
  if (/^(?:MIME Multipart|Encapsulated multipart part|Line-based text data)/.test(text)) {
    return item.children.flatMap((child) => bodyLines(child, depth + 1));
  }
  const boundary = /^(?:First b|Last b|B)oundary: (?:\\r\\n)?(.*?)(?:\\r\\n)?$/.exec(text)?.[1];
  if (boundary !== undefined)
    return [...(text.startsWith("First") ? [] : [""]), boundary].map((line) => shown(item, line));
  if (text.endsWith("\\n") || item.children.length === 0) return literalLines(item);
  // XML, SMS and the like are dissected past recovery.
  return [lineOf(described(item.children, 0) || text, item.line.number, "\r\n", true)];
}

function sdpLines(item: Item): Line[] {
  if (isGenerated(item)) return [];
  const text = untruncated(item);
  const [, type, value = ""] = SDP_ITEM.exec(text) ?? [];
  if (type) return [completed(item, `${type}=${value || (type === "s" ? " " : "")}`)];
  const unknown = /^(?:Unknown|Invalid line): (.*)/.exec(text)?.[1];
  return unknown === undefined ? [] : [{ ...shown(item, unknown), obscured: true }];
}

function described(items: readonly Item[], depth: number): string {
  if (depth > DEEPEST) return "";
  const texts = items.map((item) => `${item.line.text} ${described(item.children, depth + 1)}`.trimEnd());
  return texts.join(" ").replaceAll("> ", ">").replaceAll(" <", "<");
}
