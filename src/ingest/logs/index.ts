import type { InputSummary, Sighting } from "../types.js";

export { looksLikeText } from "./encoding.js";

export interface LogReader {
  /** The chunk is not kept. */
  push(chunk: Buffer): void;
  end(): InputSummary;
}

export function createLogReader(_emit: (sighting: Sighting) => void): LogReader {
  const notices = [{ code: "no-sip", message: "no log format is known yet" }];
  return { push: () => {}, end: () => ({ format: undefined, packets: 0, endTime: 0, status: "foreign", notices }) };
}
