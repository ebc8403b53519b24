/** Message text holds one character per byte. These are the ways out of that form. */

/** For people: SIP is UTF-8 (RFC 3261 7). */
export function readable(text: string): string {
  return /[\x80-\xff]/.test(text) ? Buffer.from(text, "latin1").toString("utf8") : text;
}

/** A copy to keep for long. A slice of a message would keep the whole message alive. */
export function detached(text: string): string {
  return ` ${text}`.slice(1);
}

/** Both, for a report. */
export function kept(text: string): string {
  return detached(readable(text));
}

/** A property key is interned: it compares with a literal by identity, which is what makes a look-up by name cheap. */
export function interned(text: string): string {
  return Object.keys({ [text]: 0 })[0] ?? text;
}
