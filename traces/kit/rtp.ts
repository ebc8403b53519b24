/** Speech packets for a call: RTP (RFC 3550) around silent AMR frames (RFC 4867 4.3, 4.4), and RTCP. */

import type { Call } from "./call.js";
import { other } from "./exchange.js";
import type { Side } from "./phone.js";
import { AMR_WB, type Format } from "./sdp.js";
import type { Socket, Transmission } from "./transmission.js";

const FRAME_SECONDS = 0.02;
/** The speech bits of each mode (TS 26.101, TS 26.201). */
const AMR_BITS = [95, 103, 118, 134, 148, 159, 204, 244];
const AMR_WB_BITS = [132, 177, 253, 285, 317, 365, 397, 461, 477];

export interface Speech {
  readonly format?: Format;
  /** The AMR or AMR-WB mode; by default the highest. */
  readonly mode?: number;
  /** By default as the format says. */
  readonly octetAligned?: boolean;
}

/** One side's stream. Its numbering carries on from one stretch of speech to the next. */
export class Speaker {
  sequence = 1000;
  timestamp = 0;

  constructor(
    private readonly call: Call,
    private readonly side: Side,
  ) {}

  get ssrc(): number {
    return this.socket(this.side).port * 65_536 + this.socket(other(this.side)).port;
  }

  *speak(start: number, seconds: number, speech: Speech = {}): Generator<Transmission> {
    const { format = AMR_WB, mode, octetAligned = format.fmtp.includes("octet-align=1") } = speech;
    const { side, ssrc } = this;
    const [src, dst] = [this.socket(side), this.socket(other(side))];
    const isWideband = format.encoding.includes("16000");
    const sizes = isWideband ? AMR_WB_BITS : AMR_BITS;
    const frameType = mode ?? sizes.length - 1;
    for (let frame = 0; frame < Math.round(seconds / FRAME_SECONDS); frame++) {
      const payload = Buffer.alloc(12 + Math.ceil(((octetAligned ? 16 : 10) + (sizes[frameType] ?? 0)) / 8));
      payload[0] = 0x80;
      payload[1] = format.payloadType;
      payload.writeUInt16BE(this.sequence++ & 0xffff, 2);
      payload.writeUInt32BE(this.timestamp >>> 0, 4);
      payload.writeUInt32BE(ssrc, 8);
      // No mode request, one frame, quality good.
      payload.writeUInt16BE(octetAligned ? 0xf004 | (frameType << 3) : 0xf040 | (frameType << 7), 12);
      this.timestamp += isWideband ? 320 : 160;
      const time = Math.round((start + frame * FRAME_SECONDS) * 1e6) / 1e6;
      yield { time, src, dst, transport: "UDP", uplink: side === "ue", payload };
    }
  }

  /** Sends a receiver report (RFC 3550 6.4.2) on all that `heard` has said so far. */
  report(heard: Speaker, lost: number): void {
    const { side, call } = this;
    const payload = Buffer.alloc(32);
    payload.writeUInt32BE(0x81c90007);
    payload.writeUInt32BE(this.ssrc, 4);
    payload.writeUInt32BE(heard.ssrc, 8);
    payload.writeUInt32BE(lost, 12);
    payload.writeUInt32BE(heard.sequence - 1, 16);
    const [src, dst] = [this.socket(side, 1), this.socket(other(side), 1)];
    call.phone.transmissions.push({
      time: call.phone.time,
      src,
      dst,
      transport: "UDP",
      uplink: side === "ue",
      payload,
    });
  }

  private socket(side: Side, offset = 0): Socket {
    const { address, audioPort } = this.call.sdp[side];
    return { address, port: audioPort + offset };
  }
}

export type Speakers = readonly Speaker[];

export function speakersOf(call: Call): Speakers {
  return [new Speaker(call, "ue"), new Speaker(call, "network")];
}

/** Lets `seconds` pass on the call's phone while the speakers talk. */
export function talk(call: Call, seconds: number, speakers = speakersOf(call), speech: Speech = {}): void {
  const { phone } = call;
  for (const [index, speaker] of speakers.entries()) {
    for (const packet of speaker.speak(phone.time + 0.005 * (index + 1), seconds, speech))
      phone.transmissions.push(packet);
  }
  phone.wait(seconds);
}
