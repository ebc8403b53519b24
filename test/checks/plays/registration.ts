import { edited } from "../../../traces/kit/edit.js";
import { deregister, refresh, register } from "../../../traces/scenarios/registration.js";
import { play } from "../support.js";

const CAPABLE = {
  mtsi: true,
  smsOverIp: true,
  video: true,
  audioTag: true,
  csToPsSrvcc: true,
  csToPsSrvccAlerting: true,
};

function lifeCycle(phone, gruu) {
  const binding = register(phone, { gruu, granted: 1800 });
  phone.wait(1190);
  refresh(binding);
  phone.wait(60);
  deregister(binding);
}

/** Name, the case of the initial registration, phone, and the access type where an option overrides the header's. */
const PHONES = [
  ["IPsec", "C.2", {}],
  ["IPsec over TCP", "C.2", { transport: "TCP", ipVersion: 4 }],
  ["GIBA", "C.2a", { security: "giba" }],
  ["Digest", "C.2b", { access: "fixed" }],
  ["Digest on cellular access", "C.2b", { security: "digest" }],
  ["WLAN", "C.2c", { access: "wlan" }],
  ["WLAN, naming a cell", "C.2c", {}, "wlan"],
];

function playsOf([name, initial, phone, access]) {
  const whole = (gruu) => ({
    name: `registration from start to end (${name}${gruu ? ", GRUU" : ""})`,
    trace: play((each) => lifeCycle(each, gruu), phone),
    yields: [initial, "8.2", "C.30"],
    named: ["C.46"],
    profile: { ...CAPABLE, gruu, accessTypeTag: !access },
    access,
  });
  return [whole(false), whole(true)];
}

const ended = play(lifeCycle);
const withWildcard = (text) => text.replace(/^Contact: .*/m, "Contact: *");

export const REGISTRATION_PLAYS = [
  ...PHONES.flatMap(playsOf),
  { name: "an input that starts at a refresh", trace: ended.slice(8, 10), yields: ["C.46"] },
  {
    name: "de-registration of every contact",
    trace: ended.with(-2, edited(ended.at(-2), withWildcard)),
    yields: ["C.2", "8.2", "C.30"],
  },
];
