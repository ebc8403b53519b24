/** UDP (RFC 768). SIP is known by its content, on any port. */

import { isLineEnd, sipText } from "../../sip/framing.js";
import { u8, u16 } from "./bytes.js";
import { decodeEsp, isEspInUdp } from "./esp/esp.js";
import { decodeIp } from "./ip.js";
import { isModemIp, isRadioMessage, modemRoute } from "./modem.js";
import { type Packet, WIRE } from "./packet.js";
import { decodeGtpU, decodeVxlan, isGtpU, isVxlan } from "./tunnels.js";

export function decodeUdp(packet: Packet, at: number, outerEnd: number): void {
  const { bytes } = packet;
  const start = at + 8;
  if (start > packet.captured) return;
  const length = u16(bytes, at + 4);
  const end = length < 8 ? outerEnd : at + length;
  packet.limitTo(end);
  packet.srcPort = u16(bytes, at);
  packet.dstPort = u16(bytes, at + 2);

  if (isGtpU(packet, start, end)) decodeGtpU(packet, start, end);
  else decodePayload(packet, start, end);
}

function decodePayload(packet: Packet, start: number, end: number): void {
  const text = u8(packet.bytes, start) < 0x80 ? sipText(packet.bytes, start, packet.captured) : undefined;
  if (text !== undefined) deliverSip(packet, text, end > packet.captured);
  else if (isVxlan(packet, start)) decodeVxlan(packet, start, end);
  else if (isEspInUdp(packet, start, end)) decodeEsp(packet, start, end);
  else if (isModemIp(packet, start)) {
    packet.isFromModem = true;
    decodeIp(packet, start, end);
  } else deliverDatagram(packet, start, end);
}

function deliverSip(packet: Packet, text: string, isCut: boolean): void {
  const { src, dst } = packet;
  const invented = packet.isFromModem ? modemRoute(src, dst) : undefined;
  const route = invented ?? { src, dst, transport: "UDP", tcp: undefined, ueEnd: undefined, witness: WIRE };
  // A tunnel's packets may all be there while a fragment inside them is not.
  if (isCut && packet.esp?.mode === "tunnel") packet.esp.numbering.spoil(packet.frame);
  packet.network.deliver(text, isCut, packet.origin, route, packet.isCopy);
}

export function deliverDatagram(packet: Packet, start: number, end: number): void {
  const { bytes, network, esp } = packet;
  const first = u8(bytes, start);
  if (isRadioMessage(packet, start)) network.tally.radio++;
  else if (first >> 6 === 2) network.tally.rtp++;
  else network.tally.otherUdp++;
  // RFC 3320 7.
  if (first >= 0xf8 && (packet.dstPort === 5060 || esp?.mode === "transport")) network.tally.compressed++;

  // The IMS association carries nothing but SIP and keep-alives, so this may be a message that we cannot read.
  const isKeepAlive = end - start <= 4 && (end === start || isLineEnd(first));
  if (esp?.mode === "transport" && !isKeepAlive) esp.numbering.spoil(packet.frame);

  packet.start = start;
  packet.end = packet.captured;
  packet.length = end - start;
  network.deliverDatagram(packet);
}
