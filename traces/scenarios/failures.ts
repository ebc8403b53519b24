/** The ways in which calls go wrong, each as the phone's access link shows it. */

import { Call } from "../kit/call.js";
import { type Content, Exchange, type Sent } from "../kit/exchange.js";
import type { Phone } from "../kit/phone.js";
import { Speaker, speakersOf, talk } from "../kit/rtp.js";
import { AMR, AMR_WB, DTMF, type Format, type Qos } from "../kit/sdp.js";
import { changeToAmr } from "./core.js";
import { dial, moCall, moRinging, mtRinging, PRECONDITION, page } from "./setup.js";

const UNRESERVED: Qos = ["none", "none", "optional"];
const PCMA: Format = { payloadType: 8, encoding: "PCMA/8000", fmtp: "vad=no" };
/** The seconds between the repeats of a 2xx (RFC 3261 13.3.1.4). */
const REPEATS_OF_2XX = [0.5, 1, 2, 4, 4, 4, 4, 4, 4, 4];
/** The same for an INVITE and a reliable provisional response, which have no ceiling (RFC 3262 3). */
const DOUBLING = [0.5, 1, 2, 4, 8];

export function reason(value: string): Content {
  return { headers: { Reason: value } };
}

export function repeat(call: Call, message: Sent, intervals: readonly number[] = DOUBLING): void {
  for (const interval of intervals) {
    call.phone.wait(interval - 0.04);
    call.retransmit(message);
  }
}

export function giveUp(call: Call, invite: Sent, content: Content = {}): void {
  call.respond(call.cancel(invite, content), 200);
  call.conclude(invite, 487);
}

/** Other traffic, which shows that the capture was still running. */
export function goOn(phone: Phone, seconds: number): void {
  phone.wait(seconds);
  const ping = new Exchange(phone);
  ping.respond(ping.request("network", "OPTIONS"), 200);
}

/** An MO call as far as its 100. */
function dialled(play: (call: Call, invite: Sent) => void, qos = UNRESERVED): (phone: Phone) => void {
  return (phone) => {
    const call = new Call(phone);
    play(call, dial(call, {}, qos));
  };
}

/** An MO call as far as its 180. */
function ringing(play: (call: Call, invite: Sent) => void): (phone: Phone) => void {
  return (phone) => {
    const call = new Call(phone);
    play(call, moRinging(call));
  };
}

/** An MO call after 3 s of speech. */
function talking(play: (call: Call, uplink: Speaker, downlink: Speaker) => void): (phone: Phone) => void {
  return (phone) => {
    const call = moCall(phone);
    const [uplink, downlink] = [new Speaker(call, "ue"), new Speaker(call, "network")];
    talk(call, 3, [uplink, downlink]);
    play(call, uplink, downlink);
  };
}

/** The content of a 183 from a side whose bearer is not up yet. */
function unreservedAnswer(call: Call, side: "ue" | "network"): Content {
  const body = call.sdp[side].next({ formats: [AMR_WB], qos: ["none", "none", "mandatory"], confirm: true });
  return { reliable: true, require: PRECONDITION, body };
}

/** A completed call whose offer and answer have these formats, with 3 s of speech in the mode given. */
function amrCall(offered: Format, chosen: Format, mode: number): (phone: Phone) => void {
  return (phone) => {
    const call = new Call(phone);
    const invite = dial(call, { offered: [offered, DTMF] }, undefined);
    call.conclude(invite, 200, { body: call.sdp.network.next({ formats: [chosen, DTMF] }) });
    talk(call, 3, speakersOf(call), { format: chosen, mode });
    call.release("ue");
  };
}

/** By the code of the cause, or of the finding, that the post-mortem should give. */
export const FAILURES = {
  "bearer-not-set-up": dialled((call, invite) => {
    call.progress(invite, 183, unreservedAnswer(call, "network"));
    call.phone.wait(8);
    giveUp(call, invite, reason('SIP;cause=580;text="Precondition Failure"'));
  }),
  "bearer-released-ringing": (phone) => {
    const call = new Call(phone);
    const invite = mtRinging(call);
    phone.wait(3);
    call.conclude(invite, 580);
  },
  "bearer-refused": dialled((call, invite) => {
    call.phone.wait(10);
    call.conclude(invite, 503);
  }),
  "bearer-lost": talking((call, _, downlink) => {
    talk(call, 2, [downlink]);
    call.release("ue", reason('RELEASE_CAUSE;cause=3;text="Media bearer loss"'));
  }),
  "rtp-timeout": talking((call, uplink) => {
    talk(call, 10, [uplink]);
    call.release("ue", reason("RELEASE_CAUSE;cause=2"));
  }),
  "prack-incomplete": (phone) => {
    const call = new Call(phone);
    const invite = page(call, {}, UNRESERVED);
    repeat(call, call.respond(invite, 183, unreservedAnswer(call, "ue")));
    giveUp(call, invite);
  },
  "answer-outside-ipsec": (phone) => {
    const call = new Call(phone);
    const invite = call.request("network", "INVITE", { body: call.sdp.network.next({ formats: [AMR_WB] }) });
    phone.isProtected = false;
    call.respond(invite, 180);
    phone.isProtected = true;
    repeat(call, invite);
    goOn(phone, 20);
  },
  "preconditions-ignored": dialled(
    (call, invite) => {
      call.progress(invite, 183, { body: call.sdp.network.next({ formats: [AMR_WB] }) });
      giveUp(call, invite);
    },
    ["none", "none", "mandatory"],
  ),
  "callee-unreachable": dialled((call, invite) => {
    call.phone.wait(20);
    call.conclude(invite, 480, reason("Q.850;cause=20"));
  }),
  "no-common-codec": dialled((call, invite) => {
    const headers = { Warning: '305 mgcf.example.net "Incompatible media format"' };
    call.conclude(invite, 488, { headers, body: call.sdp.network.next({ formats: [PCMA] }) });
  }),
  "no-response": (phone) => {
    const call = new Call(phone);
    repeat(call, call.request("ue", "INVITE", { body: call.sdp.ue.next({ formats: [AMR_WB] }) }));
    goOn(phone, 20);
  },
  "radio-link-lost": talking((call, _, downlink) => {
    talk(call, 4, [downlink]);
    goOn(call.phone, 40);
  }),
  "no-ack": (phone) => {
    const call = new Call(phone);
    repeat(call, call.respond(mtRinging(call), 200), REPEATS_OF_2XX);
    phone.wait(0.5);
    call.release("ue");
  },
  "session-timer-expired": ringing((call, invite) => {
    call.conclude(invite, 200, { require: ["timer"], headers: { "Session-Expires": "90;refresher=uac" } });
    call.phone.wait(60);
    call.release("network");
  }),
  "no-answer": ringing((call, invite) => {
    call.phone.wait(45);
    call.conclude(invite, 480, reason("Q.850;cause=19"));
  }),
  busy: ringing((call, invite) => {
    call.phone.wait(4);
    call.conclude(invite, 486);
  }),
  "caller-cancelled": ringing((call, invite) => {
    call.phone.wait(12);
    giveUp(call, invite, reason('RELEASE_CAUSE;cause=1;text="User ends call"'));
  }),
  "amr-octet-align-mismatch": amrCall(AMR, { ...AMR, fmtp: "octet-align=1" }, 7),
  "amr-mode-set-mismatch": amrCall({ ...AMR, fmtp: "mode-set=0,2" }, { ...AMR, fmtp: "mode-set=0,2,4,7" }, 2),
  "amr-mode-outside-set": amrCall(AMR, { ...AMR, fmtp: "mode-set=0,2,4" }, 7),
  "payload-type-not-agreed": talking((call, uplink) => {
    changeToAmr(call);
    talk(call, 1.5, [uplink]);
    call.release("network");
  }),
  "one-way-audio": (phone) => {
    const call = moCall(phone);
    talk(call, 8, [new Speaker(call, "ue")]);
    call.release("ue");
  },
} satisfies Record<string, (phone: Phone) => void>;
