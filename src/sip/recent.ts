import { detached } from "./text.js";

const KEPT = 8;

/**
 * Remembers what a pure parser made of its last few texts. The messages of a flow are judged one after another and
 * repeat the same From, To, Contact and Route, so most need no parsing and share one result.
 */
export function recent<Result>(parse: (text: string) => Result): (text: string) => Result {
  const entries: { readonly text: string; readonly result: Result }[] = [];
  let oldest = 0;
  return (text) => {
    for (const entry of entries) if (entry.text.length === text.length && entry.text === text) return entry.result;
    const result = parse(text);
    entries[oldest] = { text, result };
    oldest = (oldest + 1) % KEPT;
    return result;
  };
}

const COMMON_KEPT = 4096;
const LONGEST_KEPT = 512;

/** The same for short texts that recur all through an input: header names, hosts, SDP attribute lines. */
export function common<Result>(parse: (text: string) => Result): (text: string) => Result {
  const results = new Map<string, Result>();
  return (text) => {
    const known = results.get(text);
    if (known !== undefined) return known;
    if (results.size >= COMMON_KEPT) results.clear();
    const own = detached(text);
    const result = parse(own);
    if (own.length <= LONGEST_KEPT) results.set(own, result);
    return result;
  };
}
