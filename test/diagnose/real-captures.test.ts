import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { expect, it } from "vitest";
import { CAPTURES, needs } from "../support/needs.js";
import { callsInFile, codes, counts } from "./support.js";

const VOLTE = join(CAPTURES, "amarisoft-eniz/VoLTE_poziv.pcap");
const calls = (name) => callsInFile(join(CAPTURES, name));

needs("captures")("calls of real phones", () => {
  it("five flows are completed, with nothing amiss", async () => {
    const found = await callsInFile(VOLTE);
    expect(found.map((call) => [call.outcome, ...codes(call)])).toEqual(Array(5).fill(["completed"]));
  });

  it("two are unfinished, with three copies of each packet and responses outside IPsec", async () => {
    const [mo, mt] = await calls("open5gs/ipsec_to_ipsec_call.pcapng");
    expect([mo.outcome, mt.outcome, mo.findings]).toEqual(["unfinished", "unfinished", []]);
    expect(mt.findings).toMatchObject([{ code: "answer-outside-ipsec", frames: [87, 152, 212] }]);
    // tshark counts 357 and 276.
    expect(counts(mo)).toEqual(["uplink 119/0", "downlink 92/0"]);
    expect(counts(mt)).toEqual(["uplink 92/0", "downlink 119/0"]);
  });

  it("one has no timings, as its timestamps lie years apart", async () => {
    expect(await calls("heplify/sip_ipv6_udp.pcap")).toMatchObject([{ timeToAnswer: null, duration: null }]);
  });

  it("one is rejected by its user", async () => {
    expect(await calls("amarisoft-fmc/rp2_snimak.pcap")).toMatchObject([
      { outcome: "rejected", cause: { side: "ue" } },
    ]);
  });

  it("one lacks most of its RTP, which its BYE says arrived", async () => {
    const [call] = await calls("arkime/gtp-iphone.pcap");
    expect([call.outcome, ...codes(call)]).toEqual(["completed", "media-not-captured", "media-not-captured"]);
    expect(counts(call)).toEqual(["uplink 13/402", "downlink 14/509"]);
  });
});

needs("captures", "tshark")("RTP figures", () => {
  it("agree with tshark's", { timeout: 60_000 }, async () => {
    const options = ["-n", "-o", "esp.enable_null_encryption_decode_heuristic:TRUE", "-q", "-z", "rtp,streams"];
    const table = execFileSync("tshark", [...options, "-r", VOLTE], { encoding: "utf8", stdio: "pipe" });
    const expected = table
      .split("\n")
      .filter((line) => line.includes(" 0x"))
      .map((line) => {
        const [, , src, port, , , ssrc, , packets, lost, , , , maxDelta, , , maxJitter] = line.trim().split(/\s+/);
        return [`[${src}]:${port}`, ssrc.toLowerCase(), ...[packets, lost, maxDelta, maxJitter].map(Number)].join(" ");
      });
    const streams = (await callsInFile(VOLTE)).flatMap(({ media }) => media);
    const found = streams.map((s) => [s.src, s.ssrc, s.packets, s.lost, s.longestGapMs, s.jitterMs].join(" "));
    expect(expected).toHaveLength(10);
    expect(found.sort()).toEqual(expected.sort());
  });
});
