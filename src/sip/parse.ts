import { methodToken } from "./fields.js";
import { canonicalHeaderName } from "./header-names.js";
import { type Evidence, type Header, type Problem, SipMessage, type StartLine } from "./message.js";
import { isBlank, trimmedSlice } from "./parameters.js";
import { common } from "./recent.js";

const CR = 0x0d;
const COLON = 0x3a;
const AS_SENT: Evidence = {};
const NO_PROBLEMS: readonly Problem[] = [];
const STATUS_LINE = /^(SIP\/\d+\.\d+)[ \t]+(\d+)(?:[ \t]+(.*))?$/is;
const USUAL_REQUEST_LINE = /^(\S+) (\S+) SIP\/2\.0$/;
const REQUEST_LINE = /^(\S+)[ \t]+(\S.*?)(?:[ \t](SIP\/\S*)[ \t]*)?$/is;

/**
 * Reads one message and never refuses it: what is wrong goes into `problems`.
 * `text` holds one character per byte (latin1), so that lengths are byte counts.
 */
export function parseSip(text: string, evidence: Evidence = AS_SENT): SipMessage {
  const headers: Header[] = [];
  const problems: Problem[] = [];
  let startLine = "";
  let bodyStart = -1;
  let bareLf = false;
  let line = 0;

  for (let start = 0; start < text.length && bodyStart < 0; line++) {
    const lf = text.indexOf("\n", start);
    // The last line of a cut message may be half a value, which would read as a wrong one.
    if (lf < 0 && evidence.cut && line > 0) break;
    const next = lf < 0 ? text.length : lf + 1;
    let end = lf < 0 ? text.length : lf;
    if (end > start && text.charCodeAt(end - 1) === CR) end--;
    else if (lf >= 0 && !bareLf) {
      bareLf = true;
      problems.push({ code: "bare-lf", message: "a line ends in LF without CR", line });
    }

    if (line === 0) startLine = text.slice(start, end);
    else if (end === start) bodyStart = next;
    else if (!readHeaderLine(text, start, end, line, headers)) {
      problems.push({ code: "header-syntax", message: "a header line has no name and colon", line });
    }
    start = next;
  }

  if (bodyStart < 0 && !evidence.cut && !evidence.summary) {
    problems.push({ code: "no-blank-line", message: "no empty line ends the headers", line: Math.max(line - 1, 0) });
  }
  const start = parseStartLine(startLine);
  if (start.problem) problems.push(start.problem);
  return new SipMessage(text, start, headers, bodyStart, line, problems.length > 0 ? problems : NO_PROBLEMS, evidence);
}

function readHeaderLine(text: string, start: number, end: number, line: number, headers: Header[]): boolean {
  if (isBlank(text.charCodeAt(start))) {
    // RFC 3261 7.3.1: a line that starts with white space continues the header above.
    const above = headers.pop();
    if (!above) return false;
    const more = trimmedSlice(text, start, end);
    headers.push({ ...above, value: above.value && more ? `${above.value} ${more}` : above.value || more });
    return true;
  }
  let colon = start;
  while (colon < end && text.charCodeAt(colon) !== COLON) colon++;
  const name = colon < end ? canonicalHeaderName(trimmedSlice(text, start, colon)) : undefined;
  if (name === undefined) return false;
  headers.push({ name, value: trimmedSlice(text, colon + 1, end), line });
  return true;
}

type ParsedStartLine = StartLine & { readonly problem: Problem | undefined };

function parseStartLine(text: string): ParsedStartLine {
  return (text.startsWith("SIP/") ? commonStatusLine(text) : parseStatusLine(text)) ?? parseRequestLine(text);
}

const commonStatusLine = common(parseStatusLine);

function parseStatusLine(text: string): ParsedStartLine | undefined {
  const match = STATUS_LINE.exec(text);
  if (!match) return undefined;
  const [, version = "", status = "", reasonPhrase = ""] = match;
  const problem = /^[1-6]\d\d$/.test(status) ? undefined : startLineProblem("the status code is not from 100 to 699");
  return { version, method: undefined, requestUri: "", status: Number(status), reasonPhrase, problem };
}

function parseRequestLine(text: string): ParsedStartLine {
  const usual = USUAL_REQUEST_LINE.exec(text);
  const match = usual ?? REQUEST_LINE.exec(text);
  const method = match?.[1] ?? text;
  const requestUri = match?.[2] ?? "";
  const version = usual ? "SIP/2.0" : (match?.[3] ?? "");
  const isWellFormed = usual || (version !== "" && !/[ \t]/.test(requestUri));
  const problem = isWellFormed ? undefined : startLineProblem("the request line is not method, URI and version");
  return {
    version,
    method: methodToken(method) ?? method,
    requestUri: requestUri.trimEnd(),
    status: 0,
    reasonPhrase: "",
    problem,
  };
}

function startLineProblem(message: string): Problem {
  return { code: "start-line", message, line: 0 };
}
