import { parseParameterized, unquote } from "./parameters.js";

export interface BodyPart {
  /** Lower case, without parameters; "" if not stated. */
  readonly mediaType: string;
  readonly contentId: string | undefined;
  readonly text: string;
  /** The message's line on which `text` starts. */
  readonly line: number;
}

/** Takes a multipart body apart (RFC 2046 5.1.1). Any other body, a nested message included, is one part. */
export function bodyParts(contentType: string, body: string, firstLine: number): BodyPart[] {
  const { token, parameters } = parseParameterized(contentType);
  const boundary = token.startsWith("multipart/") ? unquote(parameters.get("boundary") ?? "") : "";
  if (boundary === "") return [{ mediaType: token, contentId: undefined, text: body, line: firstLine }];

  const [preamble = "", ...sections] = body.split(`--${boundary}`);
  const parts: BodyPart[] = [];
  let line = firstLine + countLines(preamble);
  for (const section of sections) {
    if (section.startsWith("--")) break;
    const blank = /\n\r?\n/.exec(section);
    if (blank) {
      const head = section.slice(0, blank.index + blank[0].length);
      parts.push({
        mediaType: parseParameterized(partHeader(head, /^(?:content-type|c)[ \t]*:(.*)/im) ?? "").token,
        contentId: partHeader(head, /^content-id[ \t]*:(.*)/im),
        // The line end before a boundary belongs to the boundary.
        text: section.slice(head.length).replace(/\r?\n$/, ""),
        line: line + countLines(head),
      });
    }
    line += countLines(section);
  }
  return parts;
}

function partHeader(head: string, pattern: RegExp): string | undefined {
  return pattern.exec(head)?.[1]?.trim();
}

function countLines(text: string): number {
  return text.split("\n").length - 1;
}
