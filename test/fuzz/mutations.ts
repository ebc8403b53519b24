import { encodePackets } from "../../traces/kit/wire/index.js";
import { SAMPLES } from "../../traces/scenarios/samples.js";
import { CARRIERS, SETUPS, WITHOUT_SOCKETS } from "../ingest/setups.js";

const CALLS = SAMPLES.flatMap((sample) => [sample.passing(), sample.failing({ transport: "TCP", ipVersion: 4 })]).map(
  (call) => call.filter(({ payload }, index) => typeof payload === "string" || index % 50 === 0),
);

const EDGE_BYTES = [0, 1, 4, 6, 17, 41, 44, 47, 50, 132, 0x0a, 0x0d, 0x20, 0x45, 0x60, 0x7f, 0x80, 0xff];
const TOKENS = [
  ...'\r\n|\n|\r\n\r\n|\r\n |:|;|,|"|<|>|\\|%|=|@|[|]|/| |\0|\xff|-1|0|4294967296|99999999999999999999999'.split("|"),
  ..."SIP/2.0 200 OK\r\n|ACK sip:a SIP/2.0\r\n|Content-Length: 7\r\n|m=audio 0 RTP/AVP\r\n|__proto__|constructor".split(
    "|",
  ),
  "Content-Type: multipart/mixed;boundary=a\r\n",
];

export function someCall(random) {
  return random.pick(CALLS);
}

export function someMessage(random) {
  return random.pick(someCall(random).filter(({ payload }) => typeof payload === "string")).payload;
}

export function someCapture(random, transmissions = someCall(random)) {
  const setup = { ...random.pick(SETUPS), ...random.pick([...SETUPS, ...CARRIERS, ...CARRIERS, ...WITHOUT_SOCKETS]) };
  return { setup, packets: [...encodePackets(transmissions, setup)] };
}

export function mutateText(random, text) {
  const at = random.below(text.length + 1);
  const [before, after] = [text.slice(0, at), text.slice(at)];
  const lineStart = before.lastIndexOf("\n") + 1;
  const line = text.slice(lineStart, at + after.indexOf("\n") + 1);
  return random.pick([
    () => before + random.pick(TOKENS) + after,
    () => before + random.pick(TOKENS).repeat(random.below(2000)) + after,
    () => before + String.fromCharCode(random.below(256)) + after.slice(1),
    () => before + after.slice(random.below(40)),
    () => before + after.replace(/\d+/, random.pick(["", "0", "1", "70000", "1e999"])),
    () => before + text.slice(random.below(text.length)).slice(0, 300) + after,
    () => text.slice(0, lineStart) + text.slice(lineStart + line.length),
    () => text.slice(0, lineStart) + line + text.slice(lineStart),
    () => before,
  ])();
}

/** Mostly within the first `headerLength` bytes, where the fields are. */
export function mutateBytes(random, bytes, headerLength) {
  const copy = Buffer.from(bytes);
  const at = random.below(random.below(3) ? Math.min(headerLength, copy.length) : copy.length);
  return random.pick([
    () => copy.fill(random.pick(EDGE_BYTES), at, Math.min(copy.length, at + 1)),
    () => copy.fill(random.below(256), at, Math.min(copy.length, at + 1)),
    () => copy.fill(random.pick([0, 0xff]), at, Math.min(copy.length, at + 1 + random.below(4))),
    () => Buffer.concat([copy.subarray(0, at), copy.subarray(at + random.below(8))]),
    () => copy.subarray(0, at),
  ])();
}

export function mutatePackets(random, packets) {
  const index = random.below(packets.length);
  const packet = packets[index];
  if (!packet) return packets;
  const damaged = () => ({ ...packet, bytes: mutateBytes(random, packet.bytes, 160) });
  return random.pick([
    () => packets.with(index, damaged()),
    () => packets.toSpliced(index, 0, damaged()),
    () => packets.toSpliced(index, 1),
    () => packets.toSpliced(random.below(packets.length), 0, packet),
    () => packets.toSpliced(index, 1).toSpliced(index + random.below(6), 0, packet),
    () => packets.with(index, { ...packet, time: Math.max(0, packet.time + random.pick([-1e6, -3, 3, 700, 1e6])) }),
  ])();
}

/** A call in which a few messages are malformed. */
export function someDamagedCall(random) {
  return random.repeat(someCall(random), 6, (call) => {
    const index = random.below(call.length);
    const { payload } = call[index];
    if (typeof payload !== "string") return call;
    return call.with(index, { ...call[index], payload: mutateText(random, payload).slice(0, 50_000) });
  });
}
