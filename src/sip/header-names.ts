/** Header names in the one spelling under which they are looked up: long and lower case. */

/** The IANA registry of SIP header fields. */
const COMPACT_FORMS: Readonly<Record<string, string>> = {
  a: "accept-contact",
  b: "referred-by",
  c: "content-type",
  d: "request-disposition",
  e: "content-encoding",
  f: "from",
  i: "call-id",
  j: "reject-contact",
  k: "supported",
  l: "content-length",
  m: "contact",
  o: "event",
  r: "refer-to",
  s: "subject",
  t: "to",
  u: "allow-events",
  v: "via",
  x: "session-expires",
  y: "identity",
};

const TOKEN = /^[A-Za-z0-9.!%*_+`'~-]+$/;
const SPELLINGS_KEPT = 2048;
const spellings = new Map<string, string>();

/** Undefined if `name` is not a token. */
export function canonicalHeaderName(name: string): string | undefined {
  const known = spellings.get(name);
  if (known !== undefined) return known;
  if (!TOKEN.test(name)) return undefined;
  const lower = name.toLowerCase();
  const canonical = (lower.length === 1 && COMPACT_FORMS[lower]) || interned(lower);
  if (spellings.size >= SPELLINGS_KEPT) spellings.clear();
  spellings.set(interned(name), canonical);
  return canonical;
}

/** A property key is interned: it compares with a literal by identity, and keeps no larger string alive. */
function interned(text: string): string {
  return Object.keys({ [text]: 0 })[0] ?? text;
}
