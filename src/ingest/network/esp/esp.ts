/** ESP (RFC 4303), bare or in UDP (RFC 3948), with the NULL cipher or a key that we have. */

import type { EspEvidence } from "../../types.js";
import { i32, u8 } from "../bytes.js";
import type { Flow } from "../flow-table.js";
import { decodeProtocol, descend } from "../ip.js";
import type { Network } from "../network.js";
import { SequenceNumbering, unwrap } from "../numbering.js";
import type { Packet } from "../packet.js";
import { type Cipher, decrypt, ivLengthOf, NULL_CIPHER } from "./ciphers.js";
import { isTunnelled, Layout } from "./plaintext.js";

const NAT_TRAVERSAL_PORT = 4500;
const IDLE_SECONDS = 600;
/** An association that carries SIP may be silent until the next re-registration, which its numbering has to span. */
const IDLE_SECONDS_WITH_SIP = 2 * 3600;
/** A number that repeats later than this is no copy: the association has been set up anew. */
const COPY_SECONDS = 2;
/** After so many packets in a row that no key fits, keys are tried only on every such packet. */
const ATTEMPTS = 32;
/** AES-GMAC encrypts nothing, and yet puts an IV before the payload (RFC 4543 3.1). */
const GMAC_IV_LENGTH = 8;

export interface Protection extends EspEvidence {
  readonly numbering: SequenceNumbering;
}

/** On this port, four zero bytes announce IKE and a lone byte is a keep-alive. */
export function isEspInUdp(packet: Packet, at: number, end: number): boolean {
  const { bytes, srcPort, dstPort } = packet;
  if ((srcPort !== NAT_TRAVERSAL_PORT && dstPort !== NAT_TRAVERSAL_PORT) || end - at < 20 || i32(bytes, at) === 0)
    return false;
  // A call's media may happen to use the port as well.
  const looksLikeRtp = srcPort !== dstPort && u8(bytes, at) >> 1 === 0x40 && i32(bytes, at + 4) !== 1;
  if (!looksLikeRtp || packet.network.esp.get(packet, i32(bytes, at))) return true;
  return new Layout().find(bytes, at + 8, end, packet.captured);
}

export function decodeEsp(packet: Packet, at: number, end: number): void {
  const { bytes, network } = packet;
  if (at + 8 > packet.captured || !descend(packet)) return;
  const spi = i32(bytes, at);
  let association = network.esp.get(packet, spi);
  if (!association) {
    network.makeRoomIn(network.esp, (other) => other.carriesSip);
    association = network.esp.set(packet, spi, new Association(network, spi >>> 0));
  }
  association.decode(packet, at, end);
}

export class Association implements Flow {
  expires = 0;
  private protection: Protection | undefined;
  private readonly layout = new Layout();
  private cipher = NULL_CIPHER;
  private lastNewClock = 0;
  private failures = 0;
  private keysVersion = 0;

  constructor(
    private readonly network: Network,
    private readonly spi: number,
  ) {}

  get carriesSip(): boolean {
    return (this.protection?.numbering.lastMessageFrame ?? 0) > 0;
  }

  decode(outer: Packet, at: number, end: number): void {
    const { network, layout } = this;
    this.expires = Math.max(this.expires, network.clock + IDLE_SECONDS);
    const sequence = i32(outer.bytes, at + 4);
    const isWhole = end <= outer.captured;
    const packet = this.isWorthTrying(isWhole) ? this.openWithAnyKey(outer, at + 8, end) : undefined;
    if (!packet) {
      // Of a cut packet there is no telling, and its cause has a notice of its own.
      if (isWhole || outer.captured - at > 100) network.tally.encryptedEsp++;
      return;
    }
    this.failures = 0;
    const mode = isTunnelled(layout.protocol) ? "tunnel" : "transport";
    if (this.protection?.mode !== mode) this.restart(mode, this.protection ? Number.NEGATIVE_INFINITY : 1);
    // A packet that is cut or unreadable leaves its number open, for a better copy to fill.
    packet.isCopy = isWhole && !this.see(sequence, packet.frame);
    packet.esp = this.protection;
    packet.limitTo(layout.captured);
    decodeProtocol(packet, layout.protocol, packet.start, layout.end);
    if (this.carriesSip) this.expires = network.clock + IDLE_SECONDS_WITH_SIP;
  }

  close(): void {
    // A tunnel's numbers also count its media, whose loss is no news.
    if (this.carriesSip && this.protection?.mode === "transport")
      this.network.tally.espGaps += this.protection.numbering.gaps;
  }

  private restart(mode: Protection["mode"], first: number): SequenceNumbering {
    this.close();
    this.protection = { spi: this.spi, mode, numbering: new SequenceNumbering(first) };
    return this.protection.numbering;
  }

  /** True unless the packet is a copy. */
  private see(sequence: number, frame: number): boolean {
    if (!this.protection) return true;
    const { numbering, mode } = this.protection;
    const number = numbering.next > 1 ? unwrap(sequence, numbering.next) : sequence >>> 0;
    if (!numbering.see(number, number + 1, frame)) {
      if (this.network.clock - this.lastNewClock < COPY_SECONDS) return false;
      this.restart(mode, Number.NEGATIVE_INFINITY).see(number, number + 1, frame);
    }
    this.lastNewClock = this.network.clock;
    return true;
  }

  private isWorthTrying(isWhole: boolean): boolean {
    const { version } = this.network.keys;
    if (this.keysVersion !== version) [this.keysVersion, this.failures] = [version, 0];
    // That a cut packet cannot be read says nothing about the next.
    return !isWhole || ++this.failures <= ATTEMPTS || this.failures % ATTEMPTS === 0 || this.layout.isConfirmed;
  }

  private openWithAnyKey(outer: Packet, at: number, end: number): Packet | undefined {
    const usual = this.open(outer, at, end, this.cipher);
    if (usual) return usual;
    const { keys } = this.network;
    const wasConfirmed = this.layout.isConfirmed;
    this.layout.isConfirmed = false;
    for (const cipher of [...keys.candidates(outer.src.address, outer.dst.address, this.spi), NULL_CIPHER]) {
      const packet = this.open(outer, at, end, cipher);
      if (!packet) continue;
      this.cipher = cipher;
      return packet;
    }
    this.layout.isConfirmed = wasConfirmed;
    return undefined;
  }

  /** The packet that holds the plaintext, from its `start` on. */
  private open(outer: Packet, at: number, end: number, cipher: Cipher): Packet | undefined {
    const isCut = end > outer.captured;
    if (cipher.mode === "null") {
      if (this.locate(outer, at, end, isCut) || this.locate(outer, at + GMAC_IV_LENGTH, end, isCut)) return outer;
      return undefined;
    }
    const packet = outer.withPayload(decrypt(cipher, outer.bytes.subarray(at, outer.captured)));
    return this.locate(packet, packet.start, packet.start + end - at - ivLengthOf(cipher), isCut) ? packet : undefined;
  }

  private locate(packet: Packet, start: number, end: number, isCut: boolean): boolean {
    const { bytes, captured } = packet;
    packet.start = start;
    return this.layout.find(bytes, start, end, captured) || (isCut && this.layout.guess(bytes, start, end, captured));
  }
}
