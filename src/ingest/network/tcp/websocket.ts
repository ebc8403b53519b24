/** SIP over WebSocket (RFC 7118): one SIP message in each WebSocket message (RFC 6455 5). */

import { sipText } from "../../../sip/framing.js";
import { LIMITS } from "../../limits.js";
import { u8, u16 } from "../bytes.js";
import { type Pending, Splitter } from "./splitter.js";

const FIN = 0x80;
const CONTROL = 0x08;
const VALID_FIRST_BYTES = new Set([0x00, 0x01, 0x02, 0x80, 0x81, 0x82, 0x88, 0x89, 0x8a, 0x41, 0x42, 0xc1, 0xc2]);
const LONGEST_UPGRADE = 8192;

interface Frame {
  readonly first: number;
  readonly maskAt: number | undefined;
  readonly start: number;
  readonly end: number;
}

/** Undefined if the header is not all there. */
function frameAt(bytes: Buffer, at: number, end: number): Frame | undefined {
  const short = u8(bytes, at + 1) & 0x7f;
  const lengthEnd = at + (short === 127 ? 10 : short === 126 ? 4 : 2);
  const isMasked = u8(bytes, at + 1) >= 0x80;
  const start = lengthEnd + (isMasked ? 4 : 0);
  if (start > end) return undefined;
  const length = short === 127 ? bytes.readUIntBE(at + 4, 6) : short === 126 ? u16(bytes, at + 2) : short;
  return { first: u8(bytes, at), maskAt: isMasked ? lengthEnd : undefined, start, end: start + length };
}

function payloadOf(bytes: Buffer, { maskAt, start, end }: Frame, limit: number): Buffer {
  const payload = Buffer.from(bytes.subarray(start, Math.min(end, limit)));
  if (maskAt !== undefined)
    for (let i = 0; i < payload.length; i++) payload[i] = u8(payload, i) ^ u8(bytes, maskAt + (i & 3));
  return payload;
}

export function startsWithSipFrame(bytes: Buffer, at: number, end: number): boolean {
  const opcode = u8(bytes, at) & ~FIN;
  const frame = opcode === 1 || opcode === 2 ? frameAt(bytes, at, end) : undefined;
  if (!frame) return false;
  const payload = payloadOf(bytes, frame, Math.min(end, frame.start + 512));
  return sipText(payload, 0, payload.length) !== undefined;
}

export class WebSocketSplitter extends Splitter {
  /** Of the next frame. Those before it, from `start` on, are the first fragments of a message. */
  private at = this.start;
  private fragments: Buffer[] = [];
  private isInStep = false;

  get pending(): Pending | undefined {
    if (!this.isInStep || this.start === this.end) return undefined;
    return { start: this.start, length: "short", isAtLineEnd: false, isInSdp: false };
  }

  pendingText(): string {
    const { bytes, base } = this;
    const frame = frameAt(bytes, this.at - base, this.end - base);
    const last = frame && !(frame.first & CONTROL) ? [payloadOf(bytes, frame, this.end - base)] : [];
    const payload = Buffer.concat([...this.fragments, ...last]);
    return sipText(payload, 0, payload.length) ?? "";
  }

  /** A frame's length is never wrong, so a message that falls short of it is cut. */
  finish(): void {
    const text = this.pending ? this.pendingText() : "";
    if (text !== "") this.output.message(text, this.start, this.end, true);
    this.loseStep(false);
  }

  protected split(): void {
    if (!this.isInStep && !this.findStep()) return;
    while (this.at < this.end) {
      const frame = frameAt(this.bytes, this.at - this.base, this.end - this.base);
      if (!frame) return;
      if (!VALID_FIRST_BYTES.has(frame.first)) {
        this.loseStep(true);
        return;
      }
      if (frame.end + this.base > this.end) break;
      this.read(frame);
    }
    if (this.end - this.start > LIMITS.messageBytes + 4096) this.finish();
  }

  /** Frames have no marker. They start after the HTTP upgrade, or after a gap where a segment starts with SIP in one. */
  private findStep(): boolean {
    const head = this.text(this.start, Math.min(this.end, this.start + LONGEST_UPGRADE));
    const isUpgrade = /^(?:GET |HTTP\/)/.test(head);
    const upgradeEnd = isUpgrade ? head.indexOf("\r\n\r\n") : -1;
    this.isInStep = upgradeEnd >= 0 || startsWithSipFrame(this.bytes, this.start - this.base, this.end - this.base);
    if (this.isInStep) this.firstStart ??= this.start;
    if (upgradeEnd >= 0) this.skipTo(this.start + upgradeEnd + 4);
    const mayYetStart = isUpgrade
      ? head.length < LONGEST_UPGRADE
      : head.length < 32 && /^(?:[GH]|[\x81\x82])/.test(head);
    if (!this.isInStep && !mayYetStart) this.loseStep(true);
    return this.isInStep;
  }

  private read(frame: Frame): void {
    this.at = this.base + frame.end;
    if (frame.first & CONTROL) {
      if (this.fragments.length === 0) this.skipTo(this.at);
      return;
    }
    this.fragments.push(payloadOf(this.bytes, frame, frame.end));
    if (!(frame.first & FIN)) return;
    const { start, at } = this;
    const payload = Buffer.concat(this.fragments);
    const text = sipText(payload, 0, payload.length);
    this.skipTo(at);
    if (text !== undefined) this.output.message(text, start, at, false);
    else if (payload.length > 4) this.output.junk(start, at);
  }

  private loseStep(isJunk: boolean): void {
    if (isJunk) this.output.junk(this.start, this.end);
    this.isInStep = false;
    this.skipTo(this.end);
  }

  private skipTo(position: number): void {
    this.at = position;
    this.fragments = [];
    this.dropUpTo(position);
  }
}
