import { edited } from "../../../traces/kit/edit.js";
import { HOME_DOMAIN, Phone, timeline } from "../../../traces/kit/phone.js";
import { AMR_WB } from "../../../traces/kit/sdp.js";
import {
  cancelledVideoCall,
  emergencyCall,
  forkedCall,
  hold,
  moPlainCall,
  mtCallCancelled,
  mtCallFromReadyCaller,
  mtPlainCall,
  recoverFromHandover,
  refusedAndRetried,
  removeSpeech,
  resume,
  WITH_EVS,
  WITH_VIDEO,
} from "../../../traces/scenarios/calls.js";
import {
  codecChange,
  evsCall,
  failedHandover,
  moVideoAddedAndRemoved,
  mtVideoAddedAndRemoved,
} from "../../../traces/scenarios/core.js";
import { register } from "../../../traces/scenarios/registration.js";
import { moCall, moFixedCall, moWlanCall, mtCall, mtWlanCall } from "../../../traces/scenarios/setup.js";

const byNetwork = (call) => call.release("network");
const byUe = (call) => call.release("ue");
const NEGOTIATED_VIDEO = { video: { protocol: "RTP/AVP", extra: ["a=tcap:1 RTP/AVPF", "a=pcfg:1 t=1"] } };
const WLAN = { access: "wlan" };
const FIXED = { access: "fixed" };
const NR = { access: "5gs" };

/** Name, scenario, the cases that it yields, phone, and the cases that it holds only by name. */
const SCENARIOS = [
  ["codec change", (phone) => byUe(codecChange(phone)), ["12.27", "C.32"]],
  ["handover cancelled", (phone) => failedHandover(phone), ["C.21", "C.28"]],
  ["handover failed", (phone) => failedHandover(phone, "failure to transition to CS domain"), ["C.21", "C.28"]],
  ["MT with EVS", evsCall, ["C.45"]],
  ["MO on fixed access", (phone) => moFixedCall(phone), ["C.21c"], FIXED],
  ["MO adds video", (phone) => moVideoAddedAndRemoved(phone), ["C.21a", "G.17.1"], WLAN],
  ["MO adds video as a capability", (phone) => moVideoAddedAndRemoved(phone, true), ["C.21a", "G.17.1"], WLAN],
  ["MT adds video, with 183", (phone) => mtVideoAddedAndRemoved(phone), ["C.11a", "G.17.2"], WLAN],
  ["MT adds video, without 183", (phone) => mtVideoAddedAndRemoved(phone, false), ["C.11a", "G.17.2"], WLAN],
  ["MO", (phone) => byUe(moCall(phone)), ["12.12"]],
  ["MO, second offer in PRACK", (phone) => byNetwork(moCall(phone, {}, "PRACK")), ["C.21", "C.33"], {}, ["C.36"]],
  ["MO with EVS", (phone) => moCall(phone, WITH_EVS), ["C.44"]],
  ["MO with EVS, second offer in PRACK", (phone) => moCall(phone, WITH_EVS, "PRACK"), ["C.44"]],
  ["MO video", (phone) => moCall(phone, WITH_VIDEO), ["C.25"]],
  ["MO video, second offer in PRACK", (phone) => moCall(phone, WITH_VIDEO, "PRACK"), ["C.25"]],
  ["MO video as a capability", (phone) => moCall(phone, NEGOTIATED_VIDEO), ["C.25"]],
  ["MO video as a capability, on WLAN", (phone) => moWlanCall(phone, NEGOTIATED_VIDEO), ["C.25a"], WLAN],
  [
    "MO with a mode-set in the answer and after",
    (phone) => moCall(phone, { chosen: { ...AMR_WB, fmtp: "mode-set=0,1,2" } }),
    ["C.21"],
  ],
  ["MO video on WLAN", (phone) => moWlanCall(phone, WITH_VIDEO), ["C.25a"], WLAN],
  ["MO without preconditions", (phone) => byUe(moPlainCall(phone)), ["12.12a"]],
  ["MO without preconditions, not released", (phone) => moPlainCall(phone), ["C.21f"]],
  ["MO forked", (phone) => forkedCall(phone), ["C.21", "C.27"]],
  ["MO forked, second offer in PRACK", (phone) => forkedCall(phone, "PRACK"), ["C.21", "C.27"]],
  ["MO refused with 503", (phone) => refusedAndRetried(phone), ["12.2", "C.21"]],
  ["MO video cancelled", cancelledVideoCall, ["12.29"]],
  ["emergency", (phone) => emergencyCall(phone), ["C.22"]],
  ["MO on NR", (phone) => moCall(phone, WITH_EVS), ["5:A.4.1"], NR],
  ["MO on NR, second offer in PRACK", (phone) => moCall(phone, WITH_EVS, "PRACK"), ["5:A.4.1"], NR],
  ["MT on NR", (phone) => byNetwork(mtCall(phone, WITH_EVS)), ["5:A.5.1", "C.33"], NR],
  ["MT", (phone) => byNetwork(mtCall(phone)), ["C.11"], {}, ["12.13"]],
  ["MT video", (phone) => byNetwork(mtCall(phone, WITH_VIDEO)), ["C.26"]],
  ["MT from a ready caller", (phone) => byNetwork(mtCallFromReadyCaller(phone)), ["12.13a"]],
  ...[183, 180, 200].flatMap((status) => [
    [`MT without preconditions, answer in ${status}`, (phone) => byNetwork(mtPlainCall(phone, status)), ["12.13b"]],
    [`MT on WLAN, answer in ${status}`, (phone) => mtWlanCall(phone, status), ["C.11a"], WLAN],
  ]),
  ...[180, 200].map((status) => [
    `MT on fixed access, answer in ${status}`,
    (phone) => byNetwork(mtPlainCall(phone, status)),
    ["C.11c"],
    FIXED,
  ]),
  ["MT cancelled", mtCallCancelled, ["C.11", "C.35"]],
  ["UE holds a video call", (phone) => hold(moCall(phone, WITH_VIDEO), "ue", WITH_VIDEO), ["C.25", "C.8"]],
  ["UE holds by UPDATE", (phone) => hold(moCall(phone), "ue", {}, "UPDATE"), ["C.21", "C.8"]],
  ["network holds a video call", (phone) => hold(moCall(phone, WITH_VIDEO), "network", WITH_VIDEO), ["C.25", "C.9"]],
  ["UE holds and resumes", (phone) => byUe(resume(hold(moCall(phone), "ue"), "ue")), ["C.21", "15.11"]],
  [
    "network holds and resumes",
    (phone) => byNetwork(resume(hold(mtCall(phone), "network"), "network")),
    ["C.11", "15.12"],
  ],
  ["speech removed after SRVCC", (phone) => removeSpeech(moCall(phone)), ["C.21", "C.24"]],
  ["re-INVITE after a failed SRVCC", (phone) => recoverFromHandover(moCall(phone)), ["C.21", "C.31"]],
];

const CAPABLE = Object.fromEntries(
  "audioTag video srvccAlerting srvccPreAlerting csToPsSrvccAlerting midCall sessionTimers earlyMedia"
    .split(" ")
    .map((name) => [name, true]),
);

const OPTIONAL_ATTRIBUTES = [
  "a=ecn-capable-rtp: leap ect=0",
  "a=rtcp-fb:* nack ecn",
  "a=rtcp-xr:ecn-sum",
  "a=rtcp-rsize",
  "a=3ge2ae: requested",
  "a=crypto:1 AES_CM_128_HMAC_SHA1_80 inline:AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA",
  "",
].join("\r\n");

/** Adds what a message may have: ECN and SRTP lines, a session timer, a Timestamp, and a local number to dial. */
function withAllOptions(text) {
  const add = (lines) => text.replace("\r\nContent-Length:", `\r\n${lines}\r\nContent-Length:`);
  const isForInvite = /^CSeq: \d+ INVITE/m.test(text);
  const timed = text.startsWith("INVITE")
    ? add("Timestamp: 54\r\nSession-Expires: 1800\r\nMin-SE: 90")
    : isForInvite && text.startsWith("SIP/2.0 100")
      ? add("Timestamp: 54")
      : isForInvite && text.startsWith("SIP/2.0 200")
        ? add("Session-Expires: 1800;refresher=uac\r\nRequire: timer")
        : text;
  return timed
    .replace("a=ptime:20", `${OPTIONAL_ATTRIBUTES}a=ptime:20`)
    .replaceAll("tel:+15555550199", `sip:5550199;phone-context=${HOME_DOMAIN}@${HOME_DOMAIN};user=phone`);
}

const REGISTRATION_CASE = { eps: "C.2", "5gs": "C.2", wlan: "C.2c", fixed: "C.2" };

/** Every scenario is played by each of these phones, so that every condition of Annex A holds somewhere. */
const PHONES = [
  { name: "unregistered" },
  {
    name: "IPsec, all options",
    phone: { security: "ipsec" },
    registration: {},
    profile: { ...CAPABLE, ecn: true, mediaSecurity: true },
    rewrite: () => withAllOptions,
  },
  {
    name: "GRUU, challenged, TCP",
    phone: { security: "ipsec", transport: "TCP", isChallenged: true },
    registration: { gruu: true },
    profile: { gruu: true },
    rewrite: (phone) => (text) =>
      text.replaceAll(`sip:${phone.number}@${phone.hostPort("ue")}`, `${phone.identity};gr=1`),
  },
  { name: "GIBA, IPv4", phone: { security: "giba", ipVersion: 4 }, registration: {}, namesCell: true },
];

function playOf(
  [title, scenario, yields, base = {}, named = []],
  { name, registration, profile, rewrite, namesCell, ...kind },
) {
  // With the access type given as an option, a cell can be named where the procedure has none.
  const access = namesCell && /wlan|fixed/.test(base.access) ? base.access : undefined;
  const phone = new Phone({ ...base, ...kind.phone, ...(access && { access: "eps" }) });
  if (registration) register(phone, registration);
  const start = phone.transmissions.length;
  scenario(phone);
  const change = rewrite?.(phone) ?? ((text) => text);
  const trace = timeline(phone).map((each, at) =>
    at >= start && change(each.payload) !== each.payload ? edited(each, change) : each,
  );
  const registered = !registration ? [] : [phone.security === "giba" ? "C.2a" : REGISTRATION_CASE[phone.access]];
  return { name: `${title} (${name})`, trace, yields: [...registered, ...yields], named, profile, access };
}

const unregisteredEmergency = [
  "emergency without registration",
  (phone) => emergencyCall(phone, false),
  ["C.22"],
  { security: "giba" },
];

export const CALL_PLAYS = [
  ...SCENARIOS.flatMap((scenario) => PHONES.map((phone) => playOf(scenario, phone))),
  playOf(unregisteredEmergency, PHONES[0]),
];
