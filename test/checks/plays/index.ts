/**
 * Conforming traces. Each is `{ name, trace, yields, profile?, named? }`: `yields` lists exactly the cases that it must
 * give, `rfc` aside, and `named` the cases that are reached in it only by name.
 */

import { CALL_PLAYS } from "./calls.js";
import { REGISTRATION_PLAYS } from "./registration.js";
import { SMS_PLAYS } from "./sms.js";

export const PLAYS = [...REGISTRATION_PLAYS, ...SMS_PLAYS, ...CALL_PLAYS];
