/** Names files that we cannot read, and says how to turn them into something that we can. */

import { InputError } from "./input-error.js";

const UNPACK = "unpack it first";
const EDITCAP = "convert it with editcap -F pcapng";
const SCAT = "convert it to a capture with scat";
const QCAT = "open it in QCAT and save the IMS SIP messages (0x156E) as text";

/** Each pattern is tried on the first bytes, as hexadecimal digits. */
const SIGNATURES: readonly (readonly [RegExp, string])[] = [
  [/^fd377a585a00/, `an xz archive; ${UNPACK}`],
  [/^425a683.314159/, `a bzip2 archive; ${UNPACK}`],
  [/^04224d18/, `an lz4 archive; ${UNPACK}`],
  [/^377abcaf271c/, `a 7-Zip archive; ${UNPACK}`],
  [/^526172211a07/, `a RAR archive; ${UNPACK}`],
  [/^.{514}7573746172/, `a tar archive; ${UNPACK}`],
  [/^736e6f6f70000000/, `a snoop capture; ${EDITCAP}`],
  [/^474d4255/, `a Network Monitor capture; ${EDITCAP}`],
  [/^58435000/, `a Sniffer capture; ${EDITCAP}`],
  [/^7f766572/, `an OmniPeek capture; ${EDITCAP}`],
  [/^255044462d/, "a PDF document, neither a capture nor a log"],
  [/^(?:89504e47|ffd8ff|47494638)/, "an image, neither a capture nor a log"],
  [/^7f454c46/, "a program, neither a capture nor a log"],
];

/** These quote parts of messages, which would pass for a log that lacks the rest. */
const WIRESHARK_EXPORT =
  /^\s*(?:\[\s*\{\s*"_index": *"packets-|\{"index":\{"_index":"packets-|<\?xml.{0,500}<p[ds]ml )/s;
const EXPORT_ADVICE = "it is Wireshark's JSON or XML export; use the capture itself, or the text of tshark -V";

/** Formats with no signature that we know. The name only words the advice, after the content has been refused. */
const MODEM_EXTENSIONS: readonly (readonly [RegExp, string])[] = [
  [/\.(?:qmdl2?|dlf)(?:\.\w+)?$/i, `Qualcomm; ${SCAT}, or ${QCAT}`],
  [/\.(?:isf|hdf)(?:\.\w+)?$/i, `Qualcomm; ${QCAT}`],
  [/\.sdm(?:raw)?(?:\.\w+)?$/i, `Samsung; ${SCAT}`],
  [/\.(?:muxz|muxraw|elg)(?:\.\w+)?$/i, "MediaTek; export its SIP messages or IP packets with ELT"],
];

/** For a file that its first bytes give away, even if they could pass for text. */
export function recogniseForeign(head: Buffer): InputError | undefined {
  const digits = head.toString("hex", 0, 512);
  const known = SIGNATURES.find(([pattern]) => pattern.test(digits));
  if (known) return new InputError("foreign", `it is ${known[1]}`, "foreign");
  if (WIRESHARK_EXPORT.test(head.toString("latin1", 0, 1024)))
    return new InputError("foreign", EXPORT_ADVICE, "foreign");
  if (isQualcommDiag(head) || isDlf(head)) return modemLog(`Qualcomm; ${SCAT}, or ${QCAT}`);
  return isSamsungSdm(head) ? modemLog(`Samsung; ${SCAT}`) : undefined;
}

export function unknownBinary(name: string): InputError {
  const modem = MODEM_EXTENSIONS.find(([pattern]) => pattern.test(name));
  if (modem) return modemLog(modem[1]);
  return new InputError("foreign", "it is neither a capture (pcap, pcapng) nor a text log", "foreign");
}

function modemLog(advice: string): InputError {
  return new InputError("modem-log", `it is a modem's binary log, from ${advice}`, "foreign");
}

/** A log packet is command 0x10, a zero, and its length twice. In a QMDL file each follows an HDLC flag. */
function isQualcommDiag(head: Buffer): boolean {
  const packets = head.toString("latin1").split("\x7e");
  const isLogPacket = (packet: string): boolean => {
    const at = packet.startsWith("\x98\x01") ? 8 : 0;
    return (
      packet.startsWith("\x10\0", at) && packet.length > 16 && packet.startsWith(packet.slice(at + 2, at + 4), at + 4)
    );
  };
  return packets.filter(isLogPacket).length >= 3;
}

/** Records of length, log code and timestamp, back to back. */
function isDlf(head: Buffer): boolean {
  let records = 0;
  for (let at = 0; at + 12 <= head.length; at += head.readUInt16LE(at), records++) {
    if (head.readUInt16LE(at) < 12 || ![0x1, 0x4, 0x5, 0x7, 0xb].includes(head.readUInt8(at + 3) >> 4)) return false;
  }
  return records >= 8 && head.includes(0);
}

/** Frames of 0x7f, a length, and 0x7e at the end of that length. */
function isSamsungSdm(head: Buffer): boolean {
  let frames = 0;
  for (let at = head.indexOf(0x7f); at >= 0 && at + 3 < head.length; at = head.indexOf(0x7f, at + 1)) {
    const end = at + 1 + head.readUInt16LE(at + 1);
    if (head[end] === 0x7e && head[end + 1] === 0x7f) frames++;
  }
  return frames >= 3;
}
