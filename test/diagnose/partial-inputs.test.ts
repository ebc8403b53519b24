import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { Call } from "../../traces/kit/call.js";
import { SUMMARY_LOGS, toLog } from "../../traces/kit/logs/index.js";
import { speakersOf, talk } from "../../traces/kit/rtp.js";
import { AMR, AMR_WB } from "../../traces/kit/sdp.js";
import { toCapture } from "../../traces/kit/wire/index.js";
import { changeToAmr } from "../../traces/scenarios/core.js";
import { FAILURES } from "../../traces/scenarios/failures.js";
import { dial, moCall, mtCall } from "../../traces/scenarios/setup.js";
import { callsIn, codes, diagnosed, isMedia, play, verdict, without } from "./support.js";

const goodCall = (setUp, releaser) => (phone) => {
  const call = setUp(phone);
  talk(call, 3);
  call.release(releaser);
};
const MO = play(goodCall(moCall, "network"));

describe("timings", () => {
  it("run from the INVITE to the 180 and the 200, and from there to the BYE", async () => {
    // Messages are 40 ms apart; the 180 is the eighth, the 200 the eleventh after 2 s of ringing.
    expect(await diagnosed(MO)).toMatchObject({ timeToRinging: 0.28, timeToAnswer: 2.4, duration: 3.08, findings: [] });
  });

  it.each([401, 407, 422])("include a first INVITE that got %i", async (status) => {
    const call = await diagnosed((phone) => {
      const call = new Call(phone);
      call.conclude(dial(call, {}, undefined), status);
      call.conclude(dial(call, {}, undefined), 200, { body: call.sdp.network.next({ formats: [AMR_WB] }) });
      call.release("ue");
    });
    expect(call).toMatchObject({ outcome: "completed", timeToRinging: null, timeToAnswer: 0.24, findings: [] });
  });
});

describe("a forked call", () => {
  it("goes on when the second fork to answer is released", async () => {
    const call = await diagnosed((phone) => {
      const call = new Call(phone);
      const invite = dial(call, {}, undefined);
      const answer = () => call.conclude(invite, 200, { body: call.sdp.network.next({ formats: [AMR_WB] }) });
      answer();
      call.tag.network = "second";
      answer();
      call.release("ue");
    });
    expect(call.outcome).toBe("unfinished");
  });
});

describe("a capture with holes", () => {
  it.each([true, false])("of one direction (uplink: %s) accuses nobody", async (uplink) => {
    const call = await diagnosed(MO.filter((sent) => sent.uplink === uplink));
    expect([call.outcome, ...codes(call)]).toEqual(["completed", "one-direction-only"]);
  });

  it("that lacks the phone's UDP but has its TCP is not one-way", async () => {
    const trace = play(goodCall(moCall, "network"), { transport: "TCP" });
    const call = await diagnosed(without(trace, /^PRACK/).filter((sent) => !(sent.uplink && isMedia(sent))));
    expect(codes(call)).toEqual(["ue-silent", "missing-from-input"]);
  });

  it("that may lack an offer of hold is not one-way", async () => {
    const trace = play((phone) => {
      const call = moCall(phone);
      const speakers = speakersOf(call);
      talk(call, 1, speakers);
      const body = (side, direction) => ({ body: call.sdp[side].next({ formats: [AMR_WB], direction }) });
      call.respond(call.request("ue", "UPDATE", body("ue", "sendonly")), 200, body("network", "recvonly"));
      talk(call, 8, speakers.slice(0, 1));
      call.release("ue");
    });
    // Only the BYE's CSeq shows that the UPDATE is missing.
    expect(codes(await diagnosed(without(trace, /a=(send|recv)only/)))).toEqual([]);
  });

  it("names the ACK that it lacks", async () => {
    const call = await diagnosed(without(MO, /^ACK/));
    expect(call.outcome).toBe("completed");
    expect(call.findings).toEqual([
      {
        code: "ue-silent",
        text: "From the UE the input has no ACK to the 200 for INVITE (frame 11); that may be a hole in the capture.",
        frames: [11],
      },
    ]);
  });

  it("that starts within the call has no timings", async () => {
    expect(await diagnosed(MO.slice(20))).toMatchObject({ outcome: "completed", timeToAnswer: null, duration: null });
  });

  it("that ends while it rings is unfinished", async () => {
    expect(verdict(await diagnosed(MO.slice(0, 10)))).toBe("unfinished input-ends-in-setup unknown unknown");
  });

  it("never makes a good call a bad one", async () => {
    const trace = play((phone) => {
      const call = mtCall(phone);
      talk(call, 2.5);
      changeToAmr(call);
      talk(call, 2.5, undefined, { format: { ...AMR, fmtp: "octet-align=1" } });
      call.release("ue");
    });
    const holes = fc.subarray(trace.filter((sent) => !isMedia(sent)));
    const property = fc.asyncProperty(holes, async (missing) => {
      for (const call of await callsIn(toCapture(trace.filter((sent) => !missing.includes(sent))))) {
        expect(["completed", "unfinished"]).toContain(call.outcome);
        for (const code of codes(call)) expect(code).toMatch(/silent|missing-from-input|one-direction-only/);
      }
    });
    await fc.assert(property, { seed: 4, numRuns: 150 });
  });
});

describe("a log", () => {
  const logged = async (trace, format) => (await callsIn(toLog(trace, format)))[0];

  it.each(Object.keys(SUMMARY_LOGS))("in %s summaries gives the outcome", async (format) => {
    expect(await logged(MO, format)).toMatchObject({ outcome: "completed", findings: [] });
    expect(verdict(await logged(play(FAILURES.busy), format))).toBe("rejected busy shown network");
    expect((await logged(play(FAILURES["caller-cancelled"]), format)).outcome).toBe("cancelled");
  });

  it("in summaries cannot be sure that a release was normal", async () => {
    const { cause } = await logged(play(FAILURES["bearer-lost"]), "samsung");
    expect(cause).toMatchObject({ certainty: "likely", text: expect.stringContaining("cannot show whether") });
  });

  it("without times has no timings, and cites lines", async () => {
    const call = await logged(play(FAILURES["no-ack"]), "bare");
    expect(call).toMatchObject({ outcome: "dropped", timeToRinging: null, timeToAnswer: null, duration: null });
    expect(call.cause.text).toMatch(/200 for INVITE \(line \d+\)/);
  });
});

it("names the sides caller and callee where there is no UE", async () => {
  const [call] = await callsIn(toCapture(play(FAILURES.busy)), { ue: ["192.0.2.200"] });
  expect([call.ue, verdict(call)]).toEqual([null, "rejected busy shown callee"]);
});
