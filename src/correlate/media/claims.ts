/** Which calls a packet belongs to, going by the sockets that their descriptions announced. */

import { u8 } from "../../ingest/network/bytes.js";
import type { Datagram, Sighting } from "../../ingest/types.js";
import type { MediaSection } from "../../sip/sdp.js";
import { addressBytes, isAddressAt } from "./address.js";
import type { CallMedia, Claim } from "./call-media.js";

const NONE: readonly never[] = [];

export class Claims {
  private readonly bySocket = new Map<number, Claim[]>();

  /** Returns the other calls that claim the socket. Their streams must be tied anew. */
  announce(call: CallMedia, sighting: Sighting, section: MediaSection, port: number): readonly CallMedia[] {
    const address = addressBytes(section.connection?.address ?? "");
    if (!address) return NONE;
    const claims = this.at(address, 0, address.length, port);
    let own = claims.find((claim) => claim.call === call);
    if (!own) {
      own = { call, address, port, hop: hopOf(sighting), section, isSuperseded: false };
      const key = keyOf(address, 0, address.length, port);
      this.bySocket.set(key, [...(this.bySocket.get(key) ?? NONE), own]);
    }
    // On another hop it is the same call under a second Call-ID, passed on by a back-to-back user agent.
    for (const claim of claims) if (claim.hop === own.hop) claim.isSuperseded = true;
    call.describe(own, section);
    return claims.filter((claim) => claim !== own).map((claim) => claim.call);
  }

  release(call: CallMedia): void {
    for (const { address, port } of call.claims) {
      const key = keyOf(address, 0, address.length, port);
      const rest = this.bySocket.get(key)?.filter((claim) => claim.call !== call) ?? [];
      if (rest.length > 0) this.bySocket.set(key, rest);
      else this.bySocket.delete(key);
    }
  }

  /**
   * One claim, the receiver's if there is one, of each call that fits the packet best. One end is enough: the other
   * may be behind a NAT, or its answer still under way. RTCP also fits the port below its own (RFC 3550 11).
   */
  match(datagram: Datagram, isRtcp: boolean): readonly Claim[] {
    const receivers = this.atEnd(datagram, datagram.dstAddressAt, datagram.dstPort, isRtcp);
    const senders = this.atEnd(datagram, datagram.srcAddressAt, datagram.srcPort, isRtcp);
    return receivers.length + senders.length === 0 ? NONE : bestFits([...receivers, ...senders]);
  }

  private atEnd({ bytes, addressLength }: Datagram, at: number, port: number, isRtcp: boolean): readonly Claim[] {
    const claims = this.at(bytes, at, addressLength, port);
    return isRtcp && claims.length === 0 ? this.at(bytes, at, addressLength, port - 1) : claims;
  }

  private at(bytes: Buffer, at: number, length: number, port: number): readonly Claim[] {
    const claims = this.bySocket.get(keyOf(bytes, at, length, port));
    return claims?.filter((claim) => claim.port === port && isAddressAt(claim.address, bytes, at, length)) ?? NONE;
  }
}

/** A superseded socket counts half, so that the last packets of a call stay out of the next one on its port. */
function bestFits(claims: readonly Claim[]): Claim[] {
  const fits = new Map<CallMedia, { claim: Claim; score: number; isCurrent: boolean }>();
  for (const claim of claims) {
    const fit = fits.get(claim.call) ?? { claim, score: 0, isCurrent: false };
    fit.score += claim.isSuperseded ? 1 : 2;
    fit.isCurrent ||= !claim.isSuperseded;
    fits.set(claim.call, fit);
  }
  const current = [...fits.values()].filter((fit) => fit.isCurrent);
  const best = current.reduce((most, fit) => Math.max(most, fit.score), 0);
  return current.filter((fit) => fit.score === best).map((fit) => fit.claim);
}

/** Only on a single host do ports tell hops apart. */
function hopOf({ src, dst }: Sighting): string {
  return `${src.address} ${src.address === dst.address ? dst.port : dst.address}`;
}

/** Many phones use the same port, so the address goes into the key. */
function keyOf(bytes: Buffer, at: number, length: number, port: number): number {
  let key = port;
  for (let i = 0; i < length; i++) key = (Math.imul(key, 257) + u8(bytes, at + i)) | 0;
  return key;
}
