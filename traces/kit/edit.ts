/** Makes a faulty trace from a conforming one. */

import type { Transmission } from "./transmission.js";

/** Rewrites a message. Content-Length follows a change of the body, unless the change is to Content-Length. */
export function edited(transmission: Transmission, change: (text: string) => string): Transmission {
  const before = String(transmission.payload);
  const after = change(before);
  if (after === before) throw new Error(`the edit changes nothing in ${before.split("\r\n")[0]}`);
  const payload = after.replace(
    `Content-Length: ${bodyOf(before).length}\r\n`,
    `Content-Length: ${bodyOf(after).length}\r\n`,
  );
  return { ...transmission, payload };
}

/** Rewrites the last message of the UE that matches `pattern`. */
export function editLast(
  trace: readonly Transmission[],
  pattern: RegExp,
  change: (text: string) => string,
): Transmission[] {
  const target = trace.findLast(
    ({ uplink, payload }) => uplink && typeof payload === "string" && pattern.test(payload),
  );
  if (!target) throw new Error(`the UE sends nothing like ${pattern}`);
  return trace.map((transmission) => (transmission === target ? edited(target, change) : transmission));
}

function bodyOf(text: string): string {
  return text.slice(text.indexOf("\r\n\r\n") + 4);
}
