/** A passing and a failing trace for each core procedure. The failing one differs in one line. */

import { editLast } from "../kit/edit.js";
import { Phone, type PhoneOptions, timeline } from "../kit/phone.js";
import type { Transmission } from "../kit/transmission.js";
import { codecChange, evsCall, failedHandover, moVideoAddedAndRemoved, mtVideoAddedAndRemoved } from "./core.js";
import { moFixedCall } from "./setup.js";

export interface Sample {
  readonly caseId: string;
  /** The one requirement that `failing` breaks. */
  readonly broken: string;
  passing(options?: PhoneOptions): Transmission[];
  failing(options?: PhoneOptions): Transmission[];
}

interface Fault {
  readonly broken: string;
  /** Finds the message: the last of the UE that matches. */
  readonly message: RegExp;
  readonly replace: readonly [string | RegExp, string];
}

function sample(caseId: string, play: (phone: Phone) => unknown, defaults: PhoneOptions, fault: Fault): Sample {
  const passing = (options: PhoneOptions = {}): Transmission[] => {
    const phone = new Phone({ ...defaults, ...options });
    play(phone);
    return timeline(phone);
  };
  return {
    caseId,
    broken: fault.broken,
    passing,
    failing: (options) => editLast(passing(options), fault.message, (text) => text.replace(...fault.replace)),
  };
}

export const CODEC_CHANGE = sample(
  "12.27",
  codecChange,
  {},
  {
    broken: "12.27/16/sdp.origin.version",
    message: /^SIP\/2.0 200/,
    replace: ["3204 3206", "3204 3207"],
  },
);

export const SAMPLES: readonly Sample[] = [
  CODEC_CHANGE,
  sample(
    "C.28",
    failedHandover,
    {},
    {
      broken: "C.28/1/sip.reason.text",
      message: /^UPDATE/,
      replace: ["handover cancelled", "handover canceled"],
    },
  ),
  sample(
    "C.45",
    evsCall,
    { transport: "TCP" },
    {
      broken: "C.45/4/sdp.audio.evs.br-send",
      message: /^SIP\/2.0 183/,
      replace: [/br-send=[^;]*; /, ""],
    },
  ),
  sample(
    "C.21c",
    moFixedCall,
    { access: "fixed", ipVersion: 4 },
    {
      broken: "C.21c/2/sdp.audio.bandwidth.rr",
      message: /^INVITE/,
      replace: ["b=RR:2000", "b=RR:0"],
    },
  ),
  sample(
    "G.17.1",
    moVideoAddedAndRemoved,
    { access: "wlan" },
    {
      broken: "G.17.1/2/sdp.video.h264.profile-level-id",
      message: /m=video [1-9]/,
      replace: [";profile-level-id=42e00c", ""],
    },
  ),
  sample(
    "G.17.2",
    mtVideoAddedAndRemoved,
    { access: "wlan" },
    {
      broken: "G.17.2/2A/sip.require.precondition",
      message: /^SIP\/2.0 183/,
      replace: ["100rel, precondition", "100rel"],
    },
  ),
];
