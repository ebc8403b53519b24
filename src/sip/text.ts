/** Message text holds one character per byte. These are the two ways out of that form. */

/** For people: SIP is UTF-8 (RFC 3261 7). */
export function readable(text: string): string {
  return /[\x80-\xff]/.test(text) ? Buffer.from(text, "latin1").toString("utf8") : text;
}

/** A copy to keep for long. A slice of a message would keep the whole message alive. */
export function detached(text: string): string {
  return ` ${text}`.slice(1);
}
