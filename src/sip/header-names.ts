/** Header names in the one spelling under which they are looked up: long and lower case. */

import { common } from "./recent.js";
import { interned } from "./text.js";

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

/** Undefined if `name` is not a token. */
export const canonicalHeaderName = common((name) => {
  if (!TOKEN.test(name)) return undefined;
  const lower = name.toLowerCase();
  return (lower.length === 1 && COMPACT_FORMS[lower]) || interned(lower);
});
