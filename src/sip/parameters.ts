/** Lists and `name=value` parameters, the two shapes that most header values are made of (RFC 3261 7.3.1). */

/** Names are lower case. A parameter without a value maps to "". Quotes are kept. */
export type Parameters = ReadonlyMap<string, string>;

export const NO_PARAMETERS: Parameters = new Map();

const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const LESS_THAN = 0x3c;
const GREATER_THAN = 0x3e;

/** Splits at `separator`, except inside quotes and angle brackets. Items are trimmed; empty ones are dropped. */
export function splitList(text: string, separator: "," | ";"): string[] {
  if (!text.includes(separator)) return text === "" ? [] : [text];
  const code = separator.charCodeAt(0);
  const items: string[] = [];
  let start = 0;
  let quoted = false;
  let bracketed = false;
  for (let i = 0; i < text.length; i++) {
    const char = text.charCodeAt(i);
    if (quoted) {
      if (char === BACKSLASH) i++;
      else if (char === QUOTE) quoted = false;
    } else if (char === QUOTE) quoted = true;
    else if (char === LESS_THAN) bracketed = true;
    else if (char === GREATER_THAN) bracketed = false;
    else if (char === code && !bracketed) {
      const item = trimmedSlice(text, start, i);
      if (item !== "") items.push(item);
      start = i + 1;
    }
  }
  const last = trimmedSlice(text, start, text.length);
  if (last !== "") items.push(last);
  return items;
}

export function parseParameters(text: string, separator: "," | ";" = ";"): Parameters {
  if (text === "") return NO_PARAMETERS;
  const parameters = new Map<string, string>();
  for (const item of splitList(text, separator)) {
    const equals = item.indexOf("=");
    const name = trimmedSlice(item, 0, equals < 0 ? item.length : equals).toLowerCase();
    if (!parameters.has(name)) parameters.set(name, equals < 0 ? "" : trimmedSlice(item, equals + 1, item.length));
  }
  return parameters;
}

/** A leading token with its parameters, as in Reason, Content-Type, Event and Security-Server. */
export interface ParameterizedValue {
  /** Lower case. */
  readonly token: string;
  readonly parameters: Parameters;
}

export function parseParameterized(value: string): ParameterizedValue {
  const semicolon = value.indexOf(";");
  if (semicolon < 0) return { token: value.toLowerCase(), parameters: NO_PARAMETERS };
  return {
    token: trimmedSlice(value, 0, semicolon).toLowerCase(),
    parameters: parseParameters(value.slice(semicolon + 1)),
  };
}

/** Authorization, WWW-Authenticate and their proxy forms: a scheme, then parameters parted by commas. */
export function parseCredentials(value: string): ParameterizedValue {
  const space = value.search(/[ \t]/);
  if (space < 0) return { token: value.toLowerCase(), parameters: NO_PARAMETERS };
  return {
    token: value.slice(0, space).toLowerCase(),
    parameters: parseParameters(value.slice(space + 1).trim(), ","),
  };
}

export function unquote(value: string): string {
  if (value.length < 2 || !value.startsWith('"') || !value.endsWith('"')) return value;
  const inner = value.slice(1, -1);
  return inner.includes("\\") ? inner.replace(/\\(.)/g, "$1") : inner;
}

/** Tokens compare without case and quoted strings with case (RFC 3261 7.3.1). */
export function sameParameterValue(a: string, b: string): boolean {
  return a === b || (!a.startsWith('"') && a.toLowerCase() === b.toLowerCase());
}

/** Trims SP and HTAB only: `String.trim` would also take 0xA0, which is half of a UTF-8 character here. */
export function trimmedSlice(text: string, start: number, end: number): string {
  let from = start;
  let to = end;
  while (from < to && isBlank(text.charCodeAt(from))) from++;
  while (to > from && isBlank(text.charCodeAt(to - 1))) to--;
  return text.slice(from, to);
}

export function isBlank(char: number): boolean {
  return char === 0x20 || char === 0x09;
}
