/**
 * For each row, the smallest change that breaks it: `[pattern, change]`. The first pattern that matches the
 * requirement's id is used. `change(text, { trace, index, id, match })` returns the new text of the message, or
 * `{ trace, frame?, profile?, access? }` where more than its text has to change.
 */

import { REGISTRATION_MUTATIONS } from "./registration.js";
import { RFC_MUTATIONS } from "./rfc.js";
import { SDP_MUTATIONS } from "./sdp.js";
import { SIP_MUTATIONS } from "./sip.js";
import { SMS_MUTATIONS } from "./sms.js";

export const MUTATIONS = [
  ...REGISTRATION_MUTATIONS,
  ...SMS_MUTATIONS,
  ...RFC_MUTATIONS,
  ...SIP_MUTATIONS,
  ...SDP_MUTATIONS,
];
