import { describe, expect, it } from "vitest";
import { encodePackets, toCapture } from "../../traces/kit/wire/index.js";
import { BYE, CALL, INVITE, PROXY, START, sent, TRYING } from "./call.js";
import { keysFor } from "./setups.js";
import { fileOf, read } from "./support.js";

describe("IP fragments", () => {
  const fragments = [...encodePackets(sent([INVITE]), { mtu: 200 })];

  it("are joined in any order, and copies of them are no loss", async () => {
    const input = await read(fileOf(fragments.toReversed().flatMap((packet) => [packet, packet, packet])));
    expect(input).toMatchObject({ texts: [INVITE], notices: [] });
  });

  it("give a message for each whole copy", async () => {
    expect((await read(fileOf([...fragments, ...fragments]))).texts).toEqual([INVITE, INVITE]);
  });

  it("are not joined with those of an earlier datagram that had their id", async () => {
    const others = [...encodePackets(sent([INVITE.replaceAll("a", "e")]), { mtu: 200 })];
    const { texts } = await read(fileOf([...fragments, fragments.at(-1), ...others]));
    expect(texts).toEqual([INVITE, INVITE.replaceAll("a", "e")]);
  });

  it.each([
    [{ mtu: 200 }, {}],
    [{ mtu: 200 }, { esp: true }],
    [{ mtu: 248, cipher: "aes-cbc" }, { esp: true }],
    [{ mtu: 200 }, { esp: true, transport: "TCP" }],
    [{ tunnels: ["gtp"], tunnelMtu: 200 }, { esp: true }],
  ])("that lack their last give a cut message: %j %j", async (wire, options) => {
    const packets = [...encodePackets(sent([INVITE, TRYING], { ...options, step: wire.cipher ? 3 : 0.02 }), wire)];
    const last = packets.findLastIndex(({ transmission }) => transmission?.payload === INVITE);
    const { sightings, codes } = await read(fileOf(packets.toSpliced(last - 1, 2)), keysFor(wire));
    const cut = sightings[0].sip;
    expect([sightings.length, cut.evidence.cut, INVITE.startsWith(cut.text)]).toEqual([2, true, true]);
    expect(codes).toContain("fragments-incomplete");
  });

  it("of a TCP segment, if lost, leave the other messages in order", async () => {
    const packets = [...encodePackets(sent(CALL, { transport: "TCP", esp: true }), { mtu: 280 })];
    for (const [index, { transmission }] of packets.entries()) {
      const { sightings } = await read(fileOf(packets.toSpliced(index, 1)));
      const others = sightings.map(({ sip }) => sip).filter((sip) => sip.isWhole && sip.text !== transmission?.payload);
      expect(others.map(({ text }) => text)).toEqual(CALL.filter((text) => text !== transmission?.payload));
    }
  });

  it("complete a message that was already given as cut", async () => {
    const late = fragments.slice(1).map((packet) => ({ ...packet, time: START + 5 }));
    const input = await read(fileOf([fragments[0], ...late]));
    expect(input).toMatchObject({ texts: [`cut: ${INVITE.slice(0, 144)}`, INVITE], notices: [] });
  });
});

describe("a snap length", () => {
  const variants = [{}, { esp: true }, { transport: "TCP" }, { transport: "TCP", esp: true }];

  it.each(variants)("never gives anything but the start of a message: %j", async (options) => {
    for (let snapLength = 130; snapLength < 480; snapLength += 3) {
      const { sightings } = await read(toCapture(sent(CALL, options), { snapLength }));
      const faithful = sightings.map(({ sip }, i) =>
        sip.isWhole ? CALL[i] === sip.text : CALL[i].startsWith(sip.text),
      );
      expect([snapLength, faithful]).toEqual([snapLength, CALL.map(() => true)]);
    }
  });

  it("is named", async () => {
    const { notices } = await read(toCapture(sent(CALL), { snapLength: 96 }));
    expect(notices).toEqual([{ code: "snap-length", message: expect.stringMatching(/^6 packets .* 96/) }]);
  });

  it.each(variants)("on one copy does not shadow a whole one: %j", async (options) => {
    const packets = [...encodePackets(sent([INVITE, BYE], options))];
    const both = packets.flatMap((packet) => [{ ...packet, bytes: packet.bytes.subarray(0, 150) }, packet]);
    const { sightings } = await read(fileOf(both));
    const whole = sightings.filter(({ sip }) => sip.isWhole);
    expect(whole.map(({ sip }) => sip.text)).toEqual([INVITE, BYE]);
    expect(whole[1].esp?.numbering.isUnbroken(1, whole[1].frame)).not.toBe(false);
  });
});

describe("what cannot be read is named", () => {
  const record = Buffer.from("\x17\x03\x03\x00\x20".padEnd(37, "\x9c"), "latin1");
  const to = (port, payload, transport) =>
    sent([payload]).map((one) => ({ ...one, dst: { ...PROXY, port }, transport }));

  it("TLS, unless it is other traffic beside SIP", async () => {
    expect((await read(toCapture(to(443, record, "TCP")))).codes).toEqual(["no-sip", "tls-encrypted"]);
    expect((await read(toCapture([...sent(CALL), ...to(5061, record, "TCP")]))).codes).toEqual(["tls-encrypted"]);
    expect((await read(toCapture([...sent(CALL), ...to(443, record, "TCP")]))).codes).toEqual([]);
  });

  it("radio messages alone", async () => {
    const gsmtap = Buffer.from("02040d00000000000000000000000000", "hex");
    expect((await read(toCapture(to(4729, gsmtap, "UDP")))).codes).toEqual(["no-sip", "radio-only"]);
  });

  it("SigComp", async () => {
    expect((await read(toCapture(to(5060, Buffer.from("f8012345", "hex"), "UDP")))).codes).toContain("compressed");
  });

  it("an unknown link type", async () => {
    const { notices } = await read(toCapture(sent(CALL)).fill(147, 20, 21));
    expect(notices[1]).toEqual({
      code: "unknown-link-type",
      message: expect.stringMatching(/^6 packets of link type 147/),
    });
  });

  it("a packet that ESP's numbering misses", async () => {
    expect((await read(fileOf([...encodePackets(sent(CALL, { esp: true }))].toSpliced(3, 1)))).codes).toEqual([
      "esp-gap",
    ]);
  });
});
