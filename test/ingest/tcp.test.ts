import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { encodePackets, toCapture } from "../../traces/kit/wire/index.js";
import { ACK, BYE, CALL, INVITE, OK, PROXY, RTP, request, SDP, START, sent, TRYING } from "./call.js";
import { fileOf, read } from "./support.js";

const overTcp = (payloads, options = {}) => sent(payloads, { transport: "TCP", ...options });
const packetsOf = (payloads, wire = {}, options = {}) => [...encodePackets(overTcp(payloads, options), wire)];
const textsOf = async (packets) => (await read(fileOf(packets))).texts;
const SIZES = [1, 2, 3, 7, 25, 64, 100, 211, 1400];
const SEEDED = { seed: 34229, numRuns: 150 };

const SMS = request("MESSAGE", 5, { type: "application/vnd.3gpp.sms", body: "\x00\x01\n\x00\x07\x91AB" });
const NESTED = request("REGISTER", 6, { type: "message/sip", body: request("REGISTER", 1) });
const MULTIPART = request("REGISTER", 7, {
  type: "multipart/mixed;boundary=b",
  body: `--b\r\nContent-Type: message/sip\r\n\r\n${request("REGISTER", 1)}\r\n--b\r\nContent-Type: message/sip\r\n\r\n${OK}\r\n--b--`,
});
const UPLINK = [INVITE, SMS, NESTED, ACK, MULTIPART, SMS, request("FROB", 8), BYE];

describe("a TCP stream", () => {
  it.each(SIZES)("is split into its messages from segments of %i bytes", async (segmentSize) => {
    for (const handshake of [true, false]) {
      const input = await read(toCapture(overTcp([UPLINK.join("")]), { segmentSize, handshake }));
      expect(input).toMatchObject({ texts: UPLINK, notices: [] });
    }
  });

  it.each(SIZES)("may hold keep-alives, in segments of %i bytes", async (segmentSize) => {
    const input = await read(toCapture(overTcp([`\r\n\r\n${UPLINK.join("\r\n\r\n")}\r\n`]), { segmentSize }));
    expect(input).toMatchObject({ texts: UPLINK, notices: [] });
  });

  it("gives each message once, whatever the copies and the order", async () => {
    const setups = fc.record({
      segmentSize: fc.integer({ min: 20, max: 500 }),
      handshake: fc.boolean(),
      initialSequence: fc.constantFrom(0, 2 ** 31 - 300, 2 ** 32 - 300),
    });
    const moves = fc.array(fc.tuple(fc.nat(), fc.integer({ min: 1, max: 4 }), fc.boolean()), { maxLength: 12 });
    const property = fc.asyncProperty(setups, moves, async (setup, changes) => {
      const packets = packetsOf([INVITE, ACK, INVITE, BYE], setup, { esp: true, step: 0.001 });
      for (const [place, distance, isCopy] of changes) {
        const from = place % packets.length;
        packets.splice(from + distance, 0, isCopy ? packets[from] : packets.splice(from, 1)[0]);
      }
      const { sightings, notices } = await read(fileOf(packets));
      const whole = sightings.filter(({ sip }) => sip.isWhole);
      expect(whole.map(({ sip }) => sip.text).sort()).toEqual([ACK, BYE, INVITE, INVITE]);
      expect(notices).toEqual([]);
      const { esp, tcp } = whole[0];
      expect(
        tcp.numbering.isUnbroken(Math.min(...whole.map(({ frame }) => frame)), tcp.numbering.lastMessageFrame),
      ).toBe(true);
      expect(esp.numbering.isUnbroken(1, esp.numbering.lastMessageFrame)).toBe(true);
    });
    await fc.assert(property, SEEDED);
  });

  it("joins a retransmission that was segmented anew", async () => {
    const small = packetsOf([INVITE], { segmentSize: 100 });
    const large = packetsOf([INVITE], { segmentSize: 250 });
    const { sightings } = await read(fileOf([...small.slice(0, 4), small[5], large[3], large[4]]));
    expect(sightings.map(({ sip, frames }) => [sip.text, frames])).toEqual([[INVITE, [4, 5, 6, 7]]]);
  });

  it("starts in the middle of a message, which counts as a gap", async () => {
    const input = await read(toCapture(overTcp([INVITE.slice(60) + BYE]), { handshake: false, segmentSize: 90 }));
    expect(input).toMatchObject({ texts: [BYE], notices: [{ code: "tcp-gap" }] });
  });

  it("is told from an earlier connection between the same ports", async () => {
    const later = (packets) => packets.map((packet) => ({ ...packet, time: packet.time + 5 }));
    for (const wire of [{}, { initialSequence: 5 }, { initialSequence: 2 ** 30, handshake: false }]) {
      expect(await textsOf([...packetsOf(CALL), ...later(packetsOf(CALL, wire))])).toEqual([...CALL, ...CALL]);
    }
  });

  it("knows whether a message was acknowledged", async () => {
    const { sightings } = await read(fileOf(packetsOf([INVITE, BYE]).slice(0, -1)));
    expect(sightings.map(({ tcp }) => tcp.isAcknowledged())).toEqual([true, false]);
  });
});

describe("a lost segment", () => {
  const packets = packetsOf(CALL, { segmentSize: 100 });
  const second = packets.findIndex(({ transmission }) => transmission) + 1;

  it("cuts its message, in its place, and no other", async () => {
    const input = await read(fileOf(packets.toSpliced(second, 1)));
    expect(input.texts).toEqual([`cut: ${INVITE.slice(0, 100)}`, ...CALL.slice(1)]);
    expect(input.codes).toEqual(["tcp-gap"]);
  });

  it("holds later messages back only briefly where no ACKs were captured", async () => {
    const all = packetsOf([INVITE, BYE, RTP, RTP], { segmentSize: 100, handshake: false }, { step: 1.5 });
    const late = [...encodePackets(sent([OK]).map((message) => ({ ...message, time: START + 5 })))];
    const oneWay = all.filter(({ transmission }) => transmission).toSpliced(1, 1);
    expect(await textsOf([...oneWay, ...late])).toEqual([`cut: ${INVITE.slice(0, 100)}`, BYE, OK]);
  });

  it("still completes its message if it comes very late", async () => {
    const input = await read(fileOf([...packets.toSpliced(second, 1), { ...packets[second], time: START + 20 }]));
    expect(input).toMatchObject({ texts: [`cut: ${INVITE.slice(0, 100)}`, ...CALL.slice(1), INVITE], notices: [] });
  });

  it("or the end of the capture, never leaves a shortened message looking whole", async () => {
    const pushAll = (packet) =>
      packet.transmission ? { ...packet, bytes: Buffer.from(packet.bytes).fill(0x18, 67, 68) } : packet;
    for (let segmentSize = INVITE.length - SDP.length - 4; segmentSize < INVITE.length; segmentSize++) {
      const [syn, synAck, ack, first, rest, ...later] = packetsOf([INVITE, TRYING], { segmentSize }, { step: 5 }).map(
        pushAll,
      );
      const cut = `cut: ${INVITE.slice(0, segmentSize)}`;
      expect(rest.transmission.payload).toBe(INVITE);
      expect(await textsOf([syn, synAck, ack, first])).toEqual([cut]);
      expect(await textsOf([syn, synAck, ack, first, ...later])).toEqual([cut, TRYING]);
    }
  });

  it("cuts a WebSocket or SCTP message likewise", async () => {
    for (const carrier of ["websocket", "sctp"]) {
      const all = packetsOf(CALL, { carrier, segmentSize: 100 });
      const texts = await textsOf(all.toSpliced(all.findIndex(({ transmission }) => transmission) + 1, 1));
      expect(texts).toEqual([`cut: ${INVITE.slice(0, carrier === "sctp" ? 100 : 92)}`, ...CALL.slice(1)]);
    }
  });
});

describe("a wrong Content-Length", () => {
  const lengths = [
    null,
    0,
    5,
    SDP.length - 12,
    SDP.length - 2,
    SDP.length - 1,
    SDP.length + 1,
    SDP.length + 2,
    SDP.length + 40,
    9999,
  ];

  it.each(lengths)("of %s costs neither its message nor the next", async (length) => {
    const wrong = request("INVITE", 1, { body: SDP, length });
    const followers = [[TRYING, OK, ACK], [request("PRACK", 2), BYE], [request("FROB", 2)]];
    for (const segmentSize of [...SIZES, wrong.length - SDP.length + (length ?? 0)]) {
      for (const rest of followers) {
        expect(await textsOf(packetsOf([wrong, ...rest], { segmentSize }))).toEqual([wrong, ...rest]);
      }
      expect(await textsOf(packetsOf([wrong + BYE], { segmentSize }))).toEqual([wrong, BYE]);
      expect(await textsOf(packetsOf([wrong, RTP], { segmentSize }, { step: 5 }))).toEqual([wrong]);
    }
  });

  it("of any value is survived, also where the body's last line has no end", async () => {
    for (const body of [SDP, SDP.slice(0, -2)]) {
      for (let length = 0; length < SDP.length + 30; length++) {
        const messages = [request("INVITE", 1, { body, length }), BYE, OK];
        expect(await textsOf(packetsOf([messages.join("")], { segmentSize: 13 }))).toEqual(messages);
      }
    }
  });

  it.each([null, 2, 50])("of %s on a binary body does not either", async (length) => {
    const wrong = request("MESSAGE", 5, { type: "application/vnd.3gpp.sms", body: "\x00\x01\x00\x07\x91ab", length });
    for (const segmentSize of SIZES)
      expect(await textsOf(packetsOf([wrong + BYE], { segmentSize }))).toEqual([wrong, BYE]);
  });

  it("that is missing from a message without a body holds nothing up", async () => {
    const messages = [request("OPTIONS", 3, { length: null }), TRYING, BYE];
    expect(await textsOf(packetsOf(messages))).toEqual(messages);
  });
});

describe("numbering", () => {
  it.each(["tcp", "esp"])("of %s is broken by the loss of any one of its packets", async (layer) => {
    for (const wire of [{}, { segmentSize: 120 }, { mtu: 200 }]) {
      const packets = packetsOf([TRYING, INVITE, OK, ACK, BYE], wire, { esp: true });
      const isUnbroken = async (kept) => {
        const { sightings } = await read(fileOf(kept));
        const { numbering } = sightings.findLast(({ src }) => src.port !== PROXY.port)[layer];
        return numbering.isUnbroken(sightings[0].frame, sightings.at(-1).frame);
      };
      expect(await isUnbroken(packets)).toBe(true);
      for (const [index, { transmission }] of packets.entries()) {
        if (![INVITE, ACK].includes(transmission?.payload)) continue;
        expect([index, await isUnbroken(packets.toSpliced(index, 1))]).toEqual([index, false]);
      }
    }
  });

  it("vouches for nothing before its first packet or after its last, unless it saw the start", async () => {
    const spans = async (handshake) => {
      const { tcp, frame } = (await read(toCapture(overTcp([TRYING, INVITE, BYE]), { handshake }))).sightings.at(-1);
      return [
        tcp.numbering.isUnbroken(1, frame),
        tcp.numbering.isUnbroken(frame - 2, frame),
        tcp.numbering.isUnbroken(frame, frame + 1),
      ];
    };
    expect(await spans(true)).toEqual([true, true, false]);
    expect(await spans(false)).toEqual([false, true, false]);
  });

  it.each(["TCP", "UDP"])("is broken by bytes that are no SIP, and not by keep-alives, over %s", async (transport) => {
    const isUnbroken = async (between) => {
      const { sightings } = await read(toCapture(sent([INVITE, between, BYE], { transport, esp: true })));
      return [sightings[1].esp, sightings[1].tcp ?? sightings[1].esp].map(({ numbering }) =>
        numbering.isUnbroken(sightings[0].frame, sightings[1].frame),
      );
    };
    expect(await isUnbroken("\r\n\r\n")).toEqual([true, true]);
    const garbled = await read(toCapture(sent([ACK, "?RACK garbled\r\n\r\n", BYE], { transport, esp: true })));
    const { esp, tcp = esp, frame } = garbled.sightings[1];
    expect([esp.numbering.isUnbroken(1, frame), tcp.numbering.isUnbroken(1, frame)]).toEqual([false, false]);
  });

  it("does not count a copy as a later message", async () => {
    const packets = [...encodePackets(sent([INVITE, BYE], { esp: true }))];
    const { sightings } = await read(fileOf([...packets, packets[0]]));
    expect([sightings.length, sightings[2].esp.numbering.lastMessageFrame]).toEqual([3, 2]);
  });
});
