/** Two phones on a drive: they register and make calls with speech, most of which go well. */

import { Call } from "../kit/call.js";
import { edited } from "../kit/edit.js";
import { Phone, START, timeline } from "../kit/phone.js";
import { speakersOf, talk } from "../kit/rtp.js";
import type { Transmission } from "../kit/transmission.js";
import { hold, resume } from "./calls.js";
import { AMR_12_2, changeToAmr } from "./core.js";
import { register } from "./registration.js";
import { dial, moCall, mtCall, mtRinging } from "./setup.js";

function firstPhone(): Phone {
  const phone = new Phone({ id: 1, transport: "TCP", userAgent: "ExamplePhone/1.0" });
  register(phone);
  phone.wait(20);

  const held = moCall(phone);
  const voices = speakersOf(held);
  talk(held, 2, voices);
  resume(hold(held, "ue"), "ue");
  talk(held, 1, voices);
  held.release("ue");
  phone.wait(45);

  const changed = moCall(phone);
  const speakers = speakersOf(changed);
  talk(changed, 2, speakers);
  changeToAmr(changed);
  talk(changed, 2, speakers, { format: AMR_12_2 });
  changed.release("network");
  phone.wait(60);

  const dropped = mtCall(phone);
  const [uplink, downlink] = speakersOf(dropped);
  if (uplink && downlink) {
    talk(dropped, 2, [uplink, downlink]);
    talk(dropped, 3, [downlink]);
  }
  dropped.release("network", { headers: { Reason: 'SIP;cause=503;text="Session released - loss of bearer"' } });
  return phone;
}

function secondPhone(): Phone {
  const phone = new Phone({ id: 2, transport: "TCP", userAgent: "OtherPhone/7.2", start: START + 3 });
  register(phone);
  phone.wait(40);

  const completed = mtCall(phone);
  talk(completed, 3);
  completed.release("network");
  phone.wait(50);

  const refused = new Call(phone);
  const invite = dial(refused, {}, ["none", "none", "optional"]);
  phone.wait(10);
  refused.conclude(invite, 503);
  phone.wait(30);

  const busy = new Call(phone);
  const ringing = mtRinging(busy);
  phone.wait(4);
  busy.conclude(ringing, 486);
  return phone;
}

/** The second phone has a habit that real ones share: no `b=AS` at session level. */
export function driveTest(): Transmission[] {
  const faulty = secondPhone();
  const sessionBandwidth = /^b=AS:\d+\r\n(?=t=)/m;
  const hasHabit = ({ src, payload }: Transmission): boolean =>
    src.address === faulty.address.ue && typeof payload === "string" && sessionBandwidth.test(payload);
  return timeline(firstPhone(), faulty).map((sent) =>
    hasHabit(sent) ? edited(sent, (text) => text.replace(sessionBandwidth, "")) : sent,
  );
}
