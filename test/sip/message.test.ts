import fc from "fast-check";
import JsSIPParser from "jssip/lib/Parser.js";
import { describe, expect, it } from "vitest";
import { parseNameAddress, parseVia } from "../../src/sip/fields.js";
import { canonicalHost } from "../../src/sip/host.js";
import { parseSip } from "../../src/sip/parse.js";
import { sameUri, subscriberOf } from "../../src/sip/uri.js";

const message = (...lines) => parseSip(`${lines.join("\r\n")}\r\n\r\n`);
const codes = ({ problems }) => problems.map(({ code, line }) => `${code}@${line}`);

describe("the SIP parser", () => {
  it("reads compact, lower-case, unspaced and folded headers, and keeps their lines", () => {
    const sip = message(
      "BYE tel:+15555550102 SIP/2.0",
      "i:abc",
      "CSEQ :  3\tBYE",
      "k: 100rel,",
      "\tprecondition",
      "supported: timer",
    );
    expect([sip.method, sip.callId, sip.cseq]).toEqual(["BYE", "abc", { number: 3, method: "BYE" }]);
    expect(sip.list("supported")).toEqual(["100rel", "precondition", "timer"]);
    expect(sip.headers.map(({ line }) => line)).toEqual([1, 2, 3, 5]);
    expect(sip.problems).toEqual([]);
  });

  it("returns a malformed message together with its problems", () => {
    expect(codes(message("INVITE sip:a@b SIP/2.0", "no colon", "Call-ID: x"))).toEqual(["header-syntax@1"]);
    expect(codes(parseSip("SIP/2.0 200 OK\nCall-ID: x\n\n"))).toEqual(["bare-lf@0"]);
    expect(codes(parseSip("SIP/2.0 99 Odd\r\nCall-ID: x\r\n"))).toEqual(["no-blank-line@1", "start-line@0"]);
    expect(codes(message("INVITE sip:a b@c SIP/2.0"))).toEqual(["start-line@0"]);
  });

  it("leaves out the unfinished last line of a cut message, and finds no fault in the cut", () => {
    const sip = parseSip("INVITE sip:a@b SIP/2.0\r\nCall-ID: x\r\nMax-Forwards: 7", { cut: true });
    expect([sip.callId, sip.header("max-forwards"), sip.isWhole, sip.problems]).toEqual(["x", undefined, false, []]);
  });

  it("finds SDP in a multipart body, with the message's line numbers, but not in a nested message", () => {
    const body =
      "--b\r\nContent-Type: text/plain\r\n\r\nhello\r\n--b\r\nContent-Type: application/sdp\r\n\r\nv=0\r\ns=-\r\n\r\n--b--\r\n";
    const sip = parseSip(`INVITE sip:a@b SIP/2.0\r\nContent-Type: multipart/mixed;boundary="b"\r\n\r\n${body}`);
    expect(sip.text.split("\r\n")[sip.sdp.session.field("s").line]).toBe("s=-");
    expect(
      parseSip("REGISTER sip:b SIP/2.0\r\nc: message/sip\r\n\r\nINVITE sip:a@b SIP/2.0\r\n\r\nv=0\r\n").sdp,
    ).toBeUndefined();
  });

  it("does not split a list inside quotes or brackets", () => {
    const sip = message("SIP/2.0 200 OK", 'Contact: "a, b" <sip:a@b;x=1,2>;tag="c,d", <sip:e@f>');
    expect(sip.list("contact")).toHaveLength(2);
  });

  it("agrees with JsSIP on Via, From, To, CSeq and Call-ID", () => {
    const token = fc.stringMatching(/^[a-zA-Z0-9][a-zA-Z0-9.!-]{0,11}$/);
    const host = fc.oneof(fc.ipV4(), fc.constantFrom("ims.example.net", "[2001:db8::1]"));
    const party = fc.record({ name: fc.constantFrom("", "Ann ", '"A <n>; n" '), user: token, host, tag: token });
    const fields = fc.record({
      from: party,
      to: party,
      host,
      port: fc.integer({ min: 1, max: 65535 }),
      branch: token,
      callId: token,
      cseq: fc.nat(2 ** 31 - 1),
    });
    const address = ({ name, user, host: at, tag }) => `${name}<sip:${user}@${at}>;tag=${tag}`;
    fc.assert(
      fc.property(fields, ({ from, to, host: at, port, branch, callId, cseq }) => {
        const ours = message(
          "BYE sip:a@example.net SIP/2.0",
          `v: SIP/2.0/UDP ${at}:${port};rport;branch=${branch}`,
          `From: ${address(from)}`,
          `t: ${address(to)}`,
          `Call-ID: ${callId}`,
          `CSeq: ${cseq} BYE`,
        );
        const theirs = JsSIPParser.parseMessage(ours.text, {});
        expect([
          ours.branch,
          ours.via.port,
          ours.fromTag,
          ours.toTag,
          subscriberOf(ours.from.uri),
          ours.callId,
          ours.cseq.number,
        ]).toEqual([
          theirs.via_branch,
          theirs.via.port,
          theirs.from_tag,
          theirs.to_tag,
          theirs.from.uri.user,
          theirs.call_id,
          theirs.cseq,
        ]);
      }),
      { seed: 3261, numRuns: 200 },
    );
  });
});

describe("header values", () => {
  it("reads IPv6 in Via", () => {
    const via = parseVia("SIP / 2.0 / udp [2001:DB8:0::1]:5064 ;received=2001:db8::2;branch=z9hG4bK1");
    expect([via.protocol, via.host, via.port, [...via.parameters]]).toEqual([
      "SIP/2.0/UDP",
      "2001:db8::1",
      5064,
      [
        ["received", "2001:db8::2"],
        ["branch", "z9hG4bK1"],
      ],
    ]);
  });

  it("gives the parameters of a bare URI to the header (RFC 3261 20.10)", () => {
    const { uri, parameters } = parseNameAddress('sip:a@b;+sip.instance="<urn:x>";tag=1');
    expect([uri, parameters.get("tag")]).toEqual(["sip:a@b", "1"]);
    expect(parseNameAddress("<sip:a@b;tag=1").wellFormed).toBe(false);
  });

  it.each([
    ["[2001:0DB8:0:0:1:0:0:1]", "2001:db8::1:0:0:1"],
    ["2001:db8:0:1:1:1:1:1", "2001:db8:0:1:1:1:1:1"],
    ["[fe80::1%eth0]", "fe80::1"],
    ["::ffff:192.0.2.1", "::ffff:c000:201"],
    ["IMS.Example.NET", "ims.example.net"],
  ])("spells %s as %s (RFC 5952)", (host, canonical) => {
    expect(canonicalHost(host)).toBe(canonical);
  });

  it.each([
    ["sip:%61nn@example.net;transport=TCP", "sip:ann@ExAmPlE.net;Transport=tcp", true],
    ["sip:ann@example.net", "sip:ann@example.net;other=5", true],
    ["sip:ANN@example.net", "sip:ann@example.net", false],
    ["sip:ann@example.net", "sip:ann@example.net:5060", false],
    ["sip:1@example.net", "sip:1@example.net;user=phone", false],
    ["sip:ann@example.net;x=1", "sip:ann@example.net;x=2", false],
    ["tel:+1-555-555-0102", "tel:+15555550102", true],
  ])("compares %s with %s (RFC 3261 19.1.4)", (a, b, isSame) => {
    expect(sameUri(a, b)).toBe(isSame);
  });
});
