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

  if (isGtpU(packet, start, end)) return decodeGtpU(packet, start, end);
  const text = u8(bytes, start) < 0x80 ? sipText(bytes, start, packet.captured) : undefined;
  if (text !== undefined) return deliverSip(packet, text, end > packet.captured);
  if (isVxlan(packet, start)) return decodeVxlan(packet, start, end);
  if (isEspInUdp(packet, start, end)) return decodeEsp(packet, start, end);
  if (!isModemIp(packet, start)) return deliverDatagram(packet, start, end);
  packet.isFromModem = true;
  decodeIp(packet, start, end);
}

function deliverSip(packet: Packet, text: string, isCut: boolean): void {
  const { src, dst } = packet;
  const invented = packet.isFromModem ? modemRoute(src, dst) : undefined;
  const route = invented ?? { src, dst, transport: "UDP", tcp: undefined, ueEnd: undefined, witness: WIRE };
  if (isCut) packet.esp?.numbering.spoil(packet.frame);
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
