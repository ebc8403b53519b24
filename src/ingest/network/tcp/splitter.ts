/** What the two ways of framing SIP over TCP have in common. Positions are those of the TCP stream. */

import { NO_BYTES } from "../bytes.js";

export interface SplitterOutput {
  message(text: string, start: number, end: number, isCut: boolean): void;
  /** Bytes that belong to no message. */
  junk(start: number, end: number): void;
}

export interface Pending {
  readonly start: number;
  /**
   * `reached`: it has its declared length, and only what follows could show that to be wrong.
   * `short`: it has not. `open`: its length is missing or has proved wrong.
   */
  readonly length: "reached" | "short" | "open";
  readonly isAtLineEnd: boolean;
  readonly isInSdp: boolean;
}

/** Gathers a stretch of a stream, and cuts it into messages. */
export abstract class Splitter {
  /** Where the first message starts, once one has been found. */
  firstStart: number | undefined;
  /** All before this has been handed over or dropped. */
  start: number;
  protected end: number;
  protected bytes = NO_BYTES;
  /** The position of `bytes[0]`. */
  protected base: number;

  constructor(
    position: number,
    protected readonly output: SplitterOutput,
  ) {
    this.start = this.end = this.base = position;
  }

  /** The message that has begun and is not yet handed over. */
  abstract get pending(): Pending | undefined;
  abstract pendingText(): string;
  /** The pending message is known to go no further. */
  abstract finish(): void;
  protected abstract split(): void;

  /** May keep `data`, and never changes it. */
  push(data: Buffer): void {
    if (this.start === this.end) [this.bytes, this.base] = [data, this.end];
    else {
      if (this.end - this.base + data.length > this.bytes.length) {
        const kept = this.slice(this.start, this.end);
        [this.bytes, this.base] = [Buffer.concat([kept], 2 * (kept.length + data.length)), this.start];
      }
      data.copy(this.bytes, this.end - this.base);
    }
    this.end += data.length;
    this.split();
  }

  protected slice(from: number, to: number): Buffer {
    return this.bytes.subarray(from - this.base, to - this.base);
  }

  protected text(from: number, to: number): string {
    return this.bytes.toString("latin1", from - this.base, to - this.base);
  }

  protected dropUpTo(position: number): void {
    this.start = position;
    if (position === this.end) [this.bytes, this.base] = [NO_BYTES, position];
  }
}
