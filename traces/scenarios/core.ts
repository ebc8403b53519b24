/** The six core procedures, each played by a conforming UE against the simulator's values. */

import { Call } from "../kit/call.js";
import type { Phone } from "../kit/phone.js";
import { AMR, AMR_WB, DTMF, type Format, H264, type Qos, type Stream } from "../kit/sdp.js";
import { moCall, moRinging, moWlanCall, mtCall, mtWlanCall, PRECONDITION, READY } from "./setup.js";

export const AMR_12_2: Format = { ...AMR, fmtp: "mode-set=7; octet-align=1; max-red=0" };

/** Steps 14 to 17 of 12.27. */
export function changeToAmr(call: Call): void {
  const audio: Stream = { formats: [AMR_12_2, DTMF], bandwidth: [37, 300, 900], maxptime: 20 };
  call.reInvite("network", { body: call.sdp.network.next(audio) }, { body: call.sdp.ue.next(audio) });
}

/** 12.27. */
export function codecChange(phone: Phone): Call {
  const call = moCall(phone);
  phone.wait(5);
  changeToAmr(call);
  return call;
}

/** C.28, while an MO call rings. */
export function failedHandover(phone: Phone, text = "handover cancelled"): Call {
  const call = new Call(phone);
  const invite = moRinging(call);
  phone.wait(1);
  const audio: Stream = { formats: [AMR_WB], qos: READY };
  const headers = { Reason: `SIP;cause=487;text="${text}"` };
  const update = call.request("ue", "UPDATE", { headers, require: PRECONDITION, body: call.sdp.ue.next(audio) });
  call.respond(update, 200, { require: PRECONDITION, body: call.sdp.network.next(audio) });
  phone.wait(1);
  call.conclude(invite, 200);
  return call;
}

/** C.45. */
export function evsCall(phone: Phone): Call {
  const evs = (send: string, receive: string): Format => ({
    payloadType: 97,
    encoding: "EVS/16000/1",
    fmtp: `br-send=${send}; br-recv=${receive}; bw-send=nb-fb; bw-recv=nb-fb; max-red=220`,
  });
  const offered = [
    evs("8-48", "9.6-48"),
    { ...AMR_WB, payloadType: 98 },
    { payloadType: 99, encoding: "telephone-event/16000", fmtp: "0-15" },
    { ...AMR, payloadType: 100 },
    { ...DTMF, payloadType: 101 },
  ];
  const call = mtCall(
    phone,
    { offered, chosen: evs("8-24.4", "9.6-24.4"), audio: { bandwidth: [65, 0, 2000] } },
    evs("9.6-24.4", "8-24.4"),
  );
  phone.wait(5);
  call.release("network");
  return call;
}

const OFFERED: Qos = ["sendrecv", "sendrecv", "optional"];
const NEW_STREAM: Qos = ["sendrecv", "none", "optional"];

function speechAndVideo(audioQos: Qos, video: Partial<Stream>): Stream[] {
  return [
    { formats: [AMR_WB], qos: audioQos },
    { type: "video", formats: [H264], qos: audioQos, ...video },
  ];
}

/** G.17.1. With `negotiated`, the UE offers RTP/AVP with RTP/AVPF as a capability (RFC 5939). */
export function moVideoAddedAndRemoved(phone: Phone, negotiated = false): Call {
  const call = moWlanCall(phone);
  const { ue, network } = call.sdp;
  network.sessionBandwidth = 30;
  phone.wait(3);
  const capability = negotiated && { protocol: "RTP/AVP", extra: ["a=tcap:1 RTP/AVPF", "a=pcfg:1 t=1"] };
  call.reInvite(
    "ue",
    { body: ue.next(...speechAndVideo(OFFERED, { qos: NEW_STREAM, ...capability })) },
    {
      require: PRECONDITION,
      body: network.next(...speechAndVideo(READY, { extra: negotiated ? ["a=acfg:1 t=1"] : [] })),
    },
  );
  phone.wait(3);
  network.sessionBandwidth = undefined;
  const removal = speechAndVideo(READY, { removed: true });
  call.reInvite("ue", { body: ue.next(...removal) }, { require: PRECONDITION, body: network.next(...removal) });
  phone.wait(3);
  call.release("ue");
  return call;
}

/** G.17.2, with or without its optional 183. */
export function mtVideoAddedAndRemoved(phone: Phone, with183 = true): Call {
  const call = mtWlanCall(phone);
  const { ue, network } = call.sdp;
  const formats = [{ ...H264, fmtp: `${H264.fmtp};sprop-parameter-sets=J0LgDJWgUH6Af1A=,KM46gA==` }];
  const extra = ["trr-int 5000", "nack", "nack pli", "ccm fir", "ccm tmmbr"].map((type) => `a=rtcp-fb:* ${type}`);
  phone.wait(3);
  const invite = call.request("network", "INVITE", {
    body: network.next(...speechAndVideo(OFFERED, { formats, extra, qos: NEW_STREAM })),
  });
  call.respond(invite, 100);
  const body = ue.next(...speechAndVideo(READY, {}));
  if (with183) call.progress(invite, 183, { require: PRECONDITION, body });
  call.conclude(invite, 200, { require: PRECONDITION, body: with183 ? undefined : body });
  phone.wait(3);
  call.reInvite(
    "network",
    { body: network.next(...speechAndVideo(OFFERED, { formats, removed: true })) },
    { require: PRECONDITION, body: ue.next(...speechAndVideo(READY, { removed: true })) },
  );
  phone.wait(3);
  call.release("network");
  return call;
}
