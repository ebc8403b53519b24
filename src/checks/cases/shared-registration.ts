/** The steps that C.2, C.2a, C.2b and C.2c share, each under its own numbers. */

import { answeringRegister, firstRegister } from "../defaults/register.js";
import { ok } from "../defaults/responses.js";
import { okForNotify, subscribeRequest } from "../defaults/subscribe.js";
import { network, type Step, ue } from "../engine/case.js";
import type { SecurityMode } from "../profile.js";
import {
  challengeAnswer,
  notification,
  registerAccepted,
  registerChallenge,
  regSubscription,
} from "../steps/registration.js";
import { anchor } from "../steps/requests.js";
import { response } from "../steps/responses.js";

export const NOT_IN_SIP =
  "The bearer and P-CSCF discovery, the values that the ISIM holds, the computed response, and a REGISTER that rejects a challenge or follows a 423.";

/** REGISTER, 401, REGISTER and 200, numbered from `first`, and the subscription. */
export function challengedRegistration(first: number, mode: SecurityMode, wlan = false): Step[] {
  const id = (offset: number): string => String(first + offset);
  return [
    ue(id(0), anchor("REGISTER"), { base: firstRegister({ mode, wlan }) }),
    network(id(1), registerChallenge),
    ue(id(2), challengeAnswer(id(1)), { base: answeringRegister({ mode, wlan }) }),
    ...acceptedAndSubscribed(first + 3, mode),
  ];
}

/** The 200 for REGISTER as step `first`, then SUBSCRIBE, 200, NOTIFY and 200. */
export function acceptedAndSubscribed(first: number, mode: SecurityMode): Step[] {
  const id = (offset: number): string => String(first + offset);
  return [
    network(id(0), registerAccepted),
    ue(id(1), regSubscription(id(0)), { base: subscribeRequest(mode) }),
    network(id(2), response(200, { to: id(1) })),
    network(id(3), notification(id(1))),
    ue(id(4), response(200, { to: id(3) }), { base: mode === "giba" ? ok : okForNotify }),
  ];
}
