/** The verdicts on calls that share nothing with the trace kit, and on what live networks and captures do to them. */

import { describe, expect, it } from "vitest";
import { edited } from "../../traces/kit/edit.js";
import { toCapture } from "../../traces/kit/wire/index.js";
import {
  addAndRemoveVideo,
  CELL,
  CORE,
  DSL,
  failHandover,
  firstOffer,
  fixedCall,
  moCall,
  READY,
  REQUIRE,
  speech,
  video,
  WLAN,
  wlanCall,
  written,
} from "./clause-texts.js";
import { casesOf, flowsIn, idsWith, outline, verdictOf } from "./support.js";

const [CODEC_CHANGE, HANDOVER, EVS_CALL, FIXED_CALL, MO_VIDEO, MT_VIDEO] = CORE;
const failures = (trace, options) => idsWith(casesOf(trace, options), "fail");
const onCell = (act) => written({ access: CELL, act });
const indexOf = (trace, pattern, nth = 0) =>
  trace.flatMap(({ payload }, at) => (pattern.test(payload) ? at : [])).at(nth);
const without = (trace, pattern, nth = 0, count = 1) => trace.toSpliced(indexOf(trace, pattern, nth), count);
const changed = (trace, pattern, nth, from, to) => {
  const at = indexOf(trace, pattern, nth);
  return trace.with(
    at,
    edited(trace[at], (text) => text.replace(from, to)),
  );
};
const overTcp = (trace) =>
  trace.map((each) => ({ ...each, transport: "TCP", payload: each.payload.replace("/UDP", "/TCP") }));
const casesIn = async (trace) => (await flowsIn(toCapture(trace))).flatMap(({ cases }) => cases);

describe.each(CORE)("$yields", (core) => {
  const passing = core.yields.map((id) => `${id} pass`);

  it.each([{ pause: 0.0001 }, { pause: 9, recordRoute: true }, { verify: null }])("passes with %o", (style) => {
    const cases = casesOf(written({ ...core, ...style }));
    expect(outline(cases)).toEqual(passing);
    expect(idsWith(cases, "fail", "inconclusive")).toEqual([]);
  });

  it("passes over TCP and as the UE's log", async () => {
    expect(outline(await casesIn(overTcp(written(core))))).toEqual(passing);
    expect(outline(casesOf(written(core), { isUeLog: true }))).toEqual(passing);
  });

  it("does not fail when up to four messages in a row are lost", () => {
    const trace = written({ ...core, pause: 2 });
    for (const at of trace.keys()) {
      for (const count of [1, 2, 3, 4]) expect(failures(trace.toSpliced(at, count)), `${at + 1}+${count}`).toEqual([]);
    }
  });

  it.each([/^(PRACK|ACK)|CSeq: \d+ PRACK/, /^(?![\s\S]*v=0)(?![\s\S]*BYE)/])(
    "does not fail when TCP is whole and the UDP that carried %s is not captured",
    async (small) => {
      const trace = overTcp(written({ ...core, pause: 1 }).filter(({ payload }) => !small.test(payload)));
      expect(idsWith(await casesIn(trace), "fail")).toEqual([]);
    },
  );
});

describe("one defect is one failure", () => {
  it.each([
    ["C.21/5/sip.rack.value", CODEC_CHANGE, /^PRACK/, 0, "RAck: 121", "RAck: 122"],
    ["C.21a/8/sip.cseq.number", MO_VIDEO, /^ACK/, 0, "1 ACK", "3 ACK"],
    ["C.21/5/sip.cseq.number", CODEC_CHANGE, /^PRACK/, 0, "2 PRACK", "1 PRACK"],
    ["C.21/2/sip.from.tag", CODEC_CHANGE, /^INVITE/, 0, ";tag=a", ""],
    ["C.21/5/sip.to.uri", CODEC_CHANGE, /^PRACK/, 0, /To: .*\r\n/, ""],
    ["C.21a/2/sip.via.host", MO_VIDEO, /^INVITE/, 0, "UDP 198.51.100.7", "UDP 203.0.113.9"],
    ["G.17.1/2/sip.call-id", MO_VIDEO, /^INVITE/, 1, "Call-ID: 1", "Call-ID: 2"],
    ["G.17.1/2/sdp.origin.unchanged", MO_VIDEO, /^INVITE/, 1, "o=- 1111111111", "o=- 7"],
    ["G.17.1/2/sdp.origin.address", MO_VIDEO, /^INVITE/, 1, "IP4 198.51.100.7", "IP4 203.0.113.9"],
    ["C.21a/2/sdp.origin.address", MO_VIDEO, /^INVITE/, 0, "IP4 198.51.100.7", "IP4 198.51.100.8"],
    ["C.45/4/sip.require.100rel", EVS_CALL, /^SIP.* 183/, 0, /Require: 100rel\r\nRSeq.*\r\n/, ""],
    ["C.45/9/sip.to.tag", EVS_CALL, /^SIP.* 180/, 0, "tag=a", "tag=c"],
    ["G.17.2/7/sdp.body", MT_VIDEO, /^SIP[\s\S]*m=video 0/, 0, /Content-Type[\s\S]*/, "Content-Length: 0\r\n\r\n"],
  ])("%s", (id, core, ...edit) => {
    const trace = changed(written(core), ...edit);
    expect(failures(trace)).toEqual([id]);
    expect(failures(trace, { isUeLog: true })).toEqual([id]);
  });

  it("also in a PRACK that is no step", () => {
    const trace = onCell((script) => moCall(script, (invite) => script.reliably(invite, 183)));
    expect(failures(changed(trace, /^PRACK/, -1, "RAck: 123", "RAck: 7"))).toEqual(["rfc/ue/sip.rack.value"]);
  });
});

describe("a request that only its response shows", () => {
  it.each([
    [/^PRACK/, "C.21/5", "C.21/6"],
    [/^UPDATE/, "C.21/7", "C.21/8"],
  ])("is inconclusive, and the response is not missing: %s", (pattern, request, response) => {
    const cases = casesOf(without(written(CODEC_CHANGE), pattern), { messages: true });
    expect(verdictOf(cases, `${request}/sent`)).toBe("inconclusive");
    expect(cases[0].steps.filter(({ isMissing }) => isMissing).map(({ id }) => id)).toEqual([request]);
    expect(cases[0].steps.map(({ id }) => id)).toContain(response);
  });

  it("leaves the next CSeq open even in the UE's log", () => {
    expect(failures(without(written(CODEC_CHANGE), /^PRACK/, 0, 2), { isUeLog: true })).toEqual([]);
  });
});

describe("an input that starts within the call", () => {
  it("still has C.28", () => {
    const trace = changed(written(HANDOVER).slice(2), /^Reason/m, 0, "cause=487", "cause=486");
    expect(failures(trace)).toEqual(["C.28/1/sip.reason.cause"]);
  });

  it.each([
    ["G.17.1", "ue"],
    ["G.17.2", "network"],
  ])("is tried as %s when that is named", (id, side) => {
    const act = (script) => {
      wlanCall(script, side);
      addAndRemoveVideo(script, side);
    };
    expect(outline(casesOf(written({ access: WLAN, act }).slice(6), { cases: [id] }))).toEqual([`${id} inconclusive`]);
  });
});

describe("nothing fails of", () => {
  const direct = (script, side, offer, answer) =>
    script.change(side, "INVITE", speech(READY, offer), speech(READY, answer));
  const inCall = (act) =>
    onCell((script) => {
      moCall(script);
      act(script);
    });

  it.each([
    [
      "holds that cross",
      ["network sendonly recvonly", "ue inactive inactive", "network recvonly sendonly", "ue sendrecv sendrecv"],
    ],
    [
      "holds that nest",
      ["ue sendonly recvonly", "network inactive inactive", "network recvonly sendonly", "ue sendrecv sendrecv"],
    ],
    ["a hold that is answered with inactive", ["ue sendonly inactive", "ue sendrecv sendrecv"]],
    [
      "a hold of a stream that the network's answer made one-way",
      ["ue sendrecv sendonly", "ue inactive inactive", "ue recvonly sendonly"],
    ],
  ])("%s", (_, changes) => {
    const cases = casesOf(
      inCall((script) => {
        for (const each of changes) direct(script, ...each.split(" "));
      }),
    );
    expect(idsWith(cases, "fail", "inconclusive")).toEqual([]);
    expect(verdictOf(cases, "C.8/1/sdp.audio.direction")).toBe("pass");
  });

  it("a hold by the address 0.0.0.0", () => {
    const trace = inCall((script) => direct(script, "network", "sendrecv", "recvonly"));
    const cases = casesOf(changed(trace, /^INVITE/, 1, /c=IN IP4 .*/, "c=IN IP4 0.0.0.0"));
    expect(outline(cases)).toEqual(["C.21 pass", "C.9 pass"]);
  });

  it("glare, a session refresh and a re-INVITE without an offer", () => {
    const trace = inCall((script) => {
      const crossing = ["ue", "network"].map((side) => script.request(side, "UPDATE", REQUIRE, speech(READY)));
      for (const request of crossing) script.respond(request, 491);
      script.accept(script.request("ue", "UPDATE", ["Session-Expires: 1800;refresher=uac", "Supported: timer"]));
      const invite = script.request("network", "INVITE");
      script.respond(invite, 200, [], speech(READY));
      script.request("network", "ACK", [], speech(READY), invite.number);
      direct(script, "ue", "sendonly", "recvonly");
    });
    expect(outline(casesOf(trace))).toEqual(["C.21 pass", "C.8 pass"]);
    expect(failures(trace, { isUeLog: true })).toEqual([]);
  });

  it("early media, and a 180 that overtakes the 200 for UPDATE", () => {
    const trace = onCell((script) => {
      const invite = script.request("ue", "INVITE", [], firstOffer("none none optional"));
      script.reliably(invite, 183, REQUIRE, speech("sendrecv none mandatory"));
      const update = script.request("ue", "UPDATE", REQUIRE, speech(READY));
      script.reliably(invite, 180, ["P-Early-Media: sendonly"]);
      script.accept(update, REQUIRE, speech(READY));
      script.change("network", "UPDATE", speech(READY, "sendonly"), speech(READY, "recvonly"));
      failHandover(script);
      script.accept(invite);
    });
    expect(outline(casesOf(trace, { isUeLog: true }))).toEqual(["C.21 pass", "C.28 pass"]);
    expect(failures(trace)).toEqual([]);
  });

  it("the second offer of a UE that was ready from the start, when C.28 is named", () => {
    expect(
      casesOf(
        onCell((script) => moCall(script, undefined, "sendrecv")),
        { cases: ["C.28"] },
      ),
    ).toEqual([]);
  });

  it("UPDATEs of the network that come before the one that reports its resources", () => {
    const waiting = speech("none none mandatory", "conf:qos remote sendrecv");
    const trace = onCell((script) => {
      const invite = script.request("network", "INVITE", [], firstOffer("none none optional"));
      script.reliably(invite, 183, REQUIRE, waiting);
      script.accept(script.request("network", "UPDATE", ["Supported: precondition"]));
      script.change("network", "UPDATE", waiting, waiting);
      script.change("network", "UPDATE", speech("sendrecv none mandatory"), speech(READY));
      script.accept(invite);
    });
    expect(outline(casesOf(trace))).toEqual(["C.11 pass"]);
  });

  it("a refused offer of the network, or video for which it ignores preconditions", () => {
    const act = (script) => {
      wlanCall(script, "ue");
      const withVideo = (...state) => [...speech(READY), ...video(...state)];
      const offer = withVideo(50020, "sendrecv none optional");
      script.respond(script.request("network", "UPDATE", [], offer), 491);
      script.change("ue", "INVITE", offer, withVideo(50020));
      script.change("ue", "INVITE", withVideo(0), withVideo(0));
    };
    expect(outline(casesOf(written({ access: WLAN, act })))).toEqual(["C.21a pass", "G.17.1 pass"]);
  });

  it("a mandatory remote strength in the first offer on WLAN", () => {
    expect(outline(casesOf(written({ access: WLAN, act: (script) => wlanCall(script, "ue", "mandatory") })))).toEqual([
      "C.21a pass",
    ]);
  });

  it("media security alone in Security-Verify, which is no sign of IPsec", () => {
    const cases = casesOf(written({ ...FIXED_CALL, verify: "sdes-srtp;mediasec" }));
    expect(outline(cases)).toEqual(["C.21c pass"]);
    expect(verdictOf(cases, "C.21c/2/sip.require.sec-agree")).toBe("skipped");
  });

  it("the MMTel rows, unless the UE is shown or declared to be an MTSI client", () => {
    const trace = written(CODEC_CHANGE).map((each) => ({
      ...each,
      payload: each.payload.replace(/^(Accept-Contact|P-Preferred-Service).*\r\n|;\+g\.3gpp.*/gm, ""),
    }));
    expect(outline(casesOf(trace))).toEqual(["12.27 pass"]);
    expect(failures(trace, { profile: { mtsi: true } })).toHaveLength(3);
  });

  it("a BYE on fixed access without P-Access-Network-Info", () => {
    const act = (script) => {
      fixedCall(script);
      script.accept(script.request("ue", "BYE"));
    };
    const trace = changed(written({ access: DSL, verify: null, act }), /^BYE/, 0, /P-Access.*\r\n/, "");
    expect(outline(casesOf(trace))).toEqual(["C.21c pass", "C.32 pass"]);
  });

  it("the UE's tel URI in From, which warns", () => {
    const cases = casesOf(changed(written(MO_VIDEO), /^BYE/, 0, "sip:+15555550100@3gpp.org", "tel:+15555550100"));
    expect(verdictOf(cases, "G.17.1/11/sip.from.uri")).toBe("warn");
  });

  it("a message that is cut within its first line", () => {
    const [first, ...rest] = written(FIXED_CALL);
    const cut = { ...first, payload: first.payload.slice(0, 30), evidence: { cut: true } };
    expect(failures([cut, ...rest])).toEqual([]);
  });
});

describe("in a trace of the core", () => {
  it("an application server that passes the call on under a new Call-ID is no UE", async () => {
    const access = written(CODEC_CHANGE);
    const onward = access.map((each) => {
      const [src, dst] = (each.uplink ? [20, 30] : [30, 20]).map((host) => ({
        address: `203.0.113.${host}`,
        port: 5060,
      }));
      const payload = each.payload
        .replace("Call-ID: 1", `Call-ID: 2\r\nP-Asserted-Identity: <tel:+15555550100>`)
        .replace(/^(Security-Verify|P-Preferred-Service).*\r\n/gm, "")
        .replace(/^(Via|Contact).*/gm, (line) =>
          line.replace("198.51.100.7", "203.0.113.20").replace("203.0.113.9", "203.0.113.30"),
        );
      return { ...each, src, dst, payload, time: each.time + 0.001 };
    });
    const flows = await flowsIn(toCapture([...access, ...onward].sort((a, b) => a.time - b.time)));
    expect(flows.map(({ ue }) => ue)).toEqual(["198.51.100.7", null]);
  });
});
