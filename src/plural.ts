/** How every stage writes a count. */

/** `12,345`. Intl would do, but takes tens of milliseconds to start. */
export function formatNumber(value: number): string {
  return value < 1000 ? String(value) : String(value).replace(/\B(?=(\d{3})+$)/g, ",");
}

/** `1 call`, `5,000 calls`. */
export function plural(count: number, noun: string): string {
  return `${formatNumber(count)} ${noun}${count === 1 ? "" : "s"}`;
}
