import { describe, expect, it } from "vitest";
import { Call } from "../../traces/kit/call.js";
import { talk } from "../../traces/kit/rtp.js";
import { AMR_WB, EVS } from "../../traces/kit/sdp.js";
import { FAILURES, giveUp, goOn, reason, repeat } from "../../traces/scenarios/failures.js";
import { dial, moCall, moRinging, mtCall, mtRinging } from "../../traces/scenarios/setup.js";
import { codes, diagnosed, isMedia, play, verdict, without } from "./support.js";

/** Outcome, certainty and side; and the start line of a message that the cause must cite. */
const CAUSES = {
  "bearer-not-set-up": ["failed", "likely ue", "CANCEL"],
  "bearer-released-ringing": ["failed", "likely ue", "SIP/2.0 580"],
  "bearer-refused": ["failed", "likely network", "SIP/2.0 503"],
  "bearer-lost": ["dropped", "shown ue", "BYE"],
  "rtp-timeout": ["dropped", "shown ue", "BYE"],
  "prack-incomplete": ["cancelled", "likely network", "SIP/2.0 183"],
  "answer-outside-ipsec": ["failed", "likely ue", "SIP/2.0 180"],
  "preconditions-ignored": ["cancelled", "likely network", "SIP/2.0 183"],
  "callee-unreachable": ["failed", "likely network", "SIP/2.0 480"],
  "no-common-codec": ["failed", "shown network", "SIP/2.0 488"],
  "no-response": ["failed", "likely network", "INVITE"],
  "radio-link-lost": ["lost", "likely ue", undefined],
  "no-ack": ["dropped", "likely network", "BYE"],
  "session-timer-expired": ["dropped", "likely ue", "BYE"],
  "no-answer": ["failed", "shown network", "SIP/2.0 480"],
  busy: ["rejected", "shown network", "SIP/2.0 486"],
  "caller-cancelled": ["cancelled", "shown ue", "CANCEL"],
};

describe("each failure trace", () => {
  it.each(Object.entries(CAUSES))("%s", async (code, [outcome, blame, cited]) => {
    const trace = play(FAILURES[code]);
    const call = await diagnosed(trace);
    expect(verdict(call)).toBe(`${outcome} ${code} ${blame}`);
    expect(call.cause.text.includes("likely")).toBe(call.cause.certainty === "likely");
    // Over UDP each transmission is one frame.
    const shown = call.cause.frames.map((frame) => trace[frame - 1]);
    expect(shown.some((sent) => (cited ? String(sent.payload).startsWith(cited) : isMedia(sent)))).toBe(true);
  });

  it.each(Object.keys(FAILURES).filter((code) => !(code in CAUSES)))("%s is only a finding", async (code) => {
    const call = await diagnosed(FAILURES[code]);
    expect(call.outcome).toBe("completed");
    expect(new Set(codes(call))).toEqual(new Set([code]));
  });

  it.each(Object.keys(CAUSES))("%s is the same over IPv4 and TCP in GTP-U", async (code) => {
    const call = await diagnosed(play(FAILURES[code], { ipVersion: 4, transport: "TCP" }), { tunnels: ["gtp"] });
    expect(call.cause.code).toBe(code);
  });

  it("shows both codec lists", async () => {
    const { cause } = await diagnosed(FAILURES["no-common-codec"]);
    expect(cause.text).toMatch(/Warning 305, incompatible media format.*AMR-WB\/16000, AMR\/8000.*PCMA\/8000/);
  });

  it("compares an RTP time-out with the media", async () => {
    const { cause } = await diagnosed(FAILURES["rtp-timeout"]);
    expect(cause.text).toContain("uplink audio was still flowing and downlink audio had stopped 10 s before");
  });
});

describe("a BYE's Reason", () => {
  it.each([
    ['SIP ;cause=200 ;text="User Triggered"', "completed normal-release shown", "User Triggered"],
    ["Q.850;cause=16", "completed normal-release shown", "normal call clearing"],
    ["RELEASE_CAUSE;cause=1", "completed normal-release shown", "user ends call"],
    ["X.vendor;cause=9", "completed normal-release likely", "X.VENDOR 9"],
    ['SIP;cause=480;text="SRVCC"', "completed handed-over likely", "SRVCC"],
    ["SIP;cause=503", "dropped bearer-lost likely", "Service Unavailable"],
    ['SIP;cause=503;text="Session Timer Expired"', "dropped session-timer-expired shown", "Timer"],
    ["SIP;cause=503, S1AP-RNL;cause=21", "dropped bearer-lost shown", "S1AP-RNL 21"],
    ["FAILURE_CAUSE;cause=1", "dropped bearer-lost shown", "media bearer or QoS lost"],
    ['Q.850;cause=16;text="RTP Timeout"', "dropped rtp-timeout shown", "no media to compare"],
    ["Q.850;cause=41", "dropped released-for-fault shown", "temporary failure"],
    ['Q.850;cause=38;text="St\xc3\xb6rung"', "dropped released-for-fault shown", "Störung"],
  ])("%s", async (value, expected, words) => {
    const call = await diagnosed((phone) => moCall(phone).release("network", reason(value)));
    expect(verdict(call)).toBe(`${expected} network`);
    expect(call.cause.text).toContain(words);
  });
});

describe("a refusal", () => {
  it.each([
    [603, 1, "rejected declined shown"],
    [404, 1, "failed number-unknown shown"],
    [403, 1, "failed forbidden shown"],
    [380, 1, "failed alternative-service shown"],
    [503, 0.1, "failed server-failure shown"],
    [480, 0.1, "failed callee-unavailable shown"],
    [408, 32, "failed callee-unreachable likely"],
    [504, 20, "failed callee-unreachable likely"],
    [488, 1, "failed no-common-codec likely"],
    [302, 1, "failed redirected shown"],
    [420, 1, "failed extension-mismatch shown"],
    [422, 1, "failed session-interval-too-small shown"],
    [407, 1, "failed authentication-failed shown"],
    [499, 1, "failed refused shown"],
  ])("%i after %f s", async (status, wait, expected) => {
    const call = await diagnosed((phone) => {
      const call = new Call(phone);
      const invite = dial(call, {}, ["none", "none", "optional"]);
      phone.wait(wait);
      call.conclude(invite, status);
      goOn(phone, 10);
    });
    expect(verdict(call)).toBe(`${expected} network`);
  });

  it("with 580 after a 183 is a bearer that never came", async () => {
    const call = await diagnosed((phone) => {
      const call = new Call(phone);
      const invite = dial(call, {}, ["none", "none", "optional"]);
      call.progress(invite, 183, {
        body: call.sdp.network.next({ formats: [AMR_WB], qos: ["none", "none", "mandatory"] }),
      });
      call.conclude(invite, 580);
    });
    expect(verdict(call)).toBe("failed bearer-not-set-up likely ue");
  });
});

describe("a set-up that is given up", () => {
  it.each([
    ['SIP;cause=200;text="Call completed elsewhere"', true, "cancelled answered-elsewhere"],
    ["RELEASE_CAUSE;cause=6", true, "cancelled no-answer"],
    ["RELEASE_CAUSE;cause=6", false, "failed setup-timeout"],
    ["RELEASE_CAUSE;cause=3", true, "failed bearer-released-ringing"],
    ["RELEASE_CAUSE;cause=3", false, "failed precondition-failure"],
    ["Q.850;cause=41", false, "failed setup-aborted"],
  ])("with %s (ringing: %s)", async (value, rings, expected) => {
    const call = await diagnosed((phone) => {
      const call = new Call(phone);
      giveUp(call, rings ? moRinging(call) : dial(call, {}, undefined), reason(value));
    });
    expect(verdict(call)).toBe(`${expected} shown ue`);
  });
});

describe("a set-up whose end is not in the input", () => {
  const ringing = (seconds) => (phone) => {
    moRinging(new Call(phone));
    goOn(phone, seconds);
  };

  it("has failed only once no proxy would still wait", async () => {
    expect((await diagnosed(ringing(100))).outcome).toBe("unfinished");
    expect(verdict(await diagnosed(ringing(200)))).toBe("failed no-final-response unknown unknown");
  });

  it("has failed if a refusal is acknowledged", async () => {
    const call = await diagnosed(without(play(FAILURES.busy), /^SIP.2.0 486/));
    expect(verdict(call)).toBe("failed refusal-not-captured unknown unknown");
  });
});

it("a call whose answer has no offered codec is dropped", async () => {
  const call = await diagnosed((phone) => {
    const call = new Call(phone);
    call.conclude(dial(call, {}, undefined), 200, { body: call.sdp.network.next({ formats: [EVS] }) });
    call.release("ue");
  });
  expect(verdict(call)).toBe("dropped no-common-codec likely network");
});

describe("a request within the call", () => {
  const refresh = (end) => (phone) => {
    const call = mtCall(phone);
    phone.wait(20);
    end(call, call.request("network", "INVITE", { body: call.sdp.network.next({ formats: [EVS] }) }));
  };

  it("that is refused just before the BYE drops it", async () => {
    const call = await diagnosed(
      refresh((call, invite) => {
        call.conclude(invite, 488);
        call.release("network");
      }),
    );
    expect(verdict(call)).toBe("dropped request-refused likely ue");
  });

  it("that is refused long before the BYE is only a finding", async () => {
    const call = await diagnosed(
      refresh((call, invite) => {
        call.conclude(invite, 488);
        call.phone.wait(15);
        call.release("network");
      }),
    );
    expect([call.outcome, ...codes(call)]).toEqual(["completed", "request-refused"]);
  });

  it("that finds no dialog drops it without a BYE", async () => {
    const call = await diagnosed(refresh((call, invite) => call.conclude(invite, 481)));
    expect(verdict(call)).toBe("dropped request-refused likely ue");
  });

  it("that gets no response drops it, and the silence is named", async () => {
    const call = await diagnosed(
      refresh((call, invite) => {
        repeat(call, invite);
        call.phone.wait(16);
        call.request("network", "BYE");
      }),
    );
    expect(verdict(call)).toBe("dropped request-unanswered likely ue");
    expect(call.findings).toMatchObject([
      { code: "ue-silent", text: expect.stringContaining("no response to the INVITE") },
    ]);
  });
});

describe("no fault is read into", () => {
  it("a caller who gives up before the bearer could be there", async () => {
    const call = await diagnosed((phone) => {
      const call = new Call(phone);
      const invite = dial(call, {}, ["none", "none", "optional"]);
      call.progress(invite, 183, {
        body: call.sdp.network.next({ formats: [AMR_WB], qos: ["none", "none", "mandatory"] }),
      });
      phone.wait(1);
      giveUp(call, invite);
    });
    expect(verdict(call)).toBe("cancelled caller-cancelled shown ue");
  });

  it("a network that ignores preconditions, when the call goes on", async () => {
    const call = await diagnosed((phone) => {
      const call = new Call(phone);
      call.conclude(dial(call, {}, ["none", "none", "optional"]), 200, {
        body: call.sdp.network.next({ formats: [AMR_WB] }),
      });
      call.release("ue");
    });
    expect([call.outcome, ...codes(call)]).toEqual(["completed"]);
  });

  it("a 200 that is repeated until its ACK comes", async () => {
    const call = await diagnosed((phone) => {
      const call = new Call(phone);
      const ok = call.respond(mtRinging(call), 200);
      repeat(call, ok, [0.5, 1, 2]);
      call.ack(ok);
      phone.wait(28.5);
      call.release("ue");
    });
    expect(call.outcome).toBe("completed");
  });

  it("a BYE one interval after the answer, when the session was refreshed", async () => {
    const headers = { "Session-Expires": "90;refresher=uac" };
    const call = await diagnosed((phone) => {
      const call = new Call(phone);
      call.conclude(moRinging(call), 200, { headers });
      phone.wait(45);
      call.respond(call.request("ue", "UPDATE"), 200, { headers });
      phone.wait(44);
      call.release("network");
    });
    expect(call.outcome).toBe("completed");
  });

  it("a 100 outside IPsec, when the call then rings unanswered", async () => {
    const trace = play((phone) => {
      const call = new Call(phone);
      const invite = mtRinging(call);
      phone.wait(40);
      giveUp(call, invite, reason("SIP;cause=408"));
    });
    const call = await diagnosed(trace.with(1, { ...trace[1], spi: undefined }));
    expect([verdict(call), ...codes(call)]).toEqual(["cancelled no-answer shown network", "answer-outside-ipsec"]);
  });
});

describe("a call without a release", () => {
  const abandoned =
    (seconds, beforeSilence = () => {}) =>
    (phone) => {
      const call = moCall(phone);
      talk(call, 1);
      beforeSilence(call);
      goOn(phone, seconds);
    };

  it("is lost 30 s after its media stopped, and not before", async () => {
    expect((await diagnosed(abandoned(29))).outcome).toBe("unfinished");
    expect(verdict(await diagnosed(abandoned(31)))).toBe("lost radio-link-lost likely unknown");
  });

  it("is unfinished if it was on hold", async () => {
    const hold = (call) => {
      const body = (side) => call.sdp[side].next({ formats: [AMR_WB], direction: "inactive" });
      call.reInvite("ue", { body: body("ue") }, { body: body("network") });
    };
    expect((await diagnosed(abandoned(100, hold))).outcome).toBe("unfinished");
  });

  it("is unfinished if the input has no media at all", async () => {
    const call = await diagnosed(play(abandoned(100)).filter((sent) => !isMedia(sent)));
    expect([verdict(call), call.findings, call.media]).toEqual([
      "unfinished input-ends-in-call unknown unknown",
      [],
      [],
    ]);
  });

  it("is dropped if the far end hangs up on a UE that has gone silent", async () => {
    const call = await diagnosed(
      abandoned(10, (call) => {
        call.phone.wait(12);
        repeat(call, call.request("network", "BYE"));
      }),
    );
    expect(verdict(call)).toBe("dropped radio-link-lost likely ue");
  });
});
