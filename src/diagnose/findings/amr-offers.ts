/** Offers and answers that disagree on an AMR format. The call connects, and nothing shows as a SIP error. */

import { AMR_CODECS } from "../../correlate/media/amr.js";
import type { Codec } from "../../sip/sdp.js";
import { streamOf } from "../agreements.js";
import { modesOf, packingOf } from "../amr-parameters.js";
import type { Observation } from "../diagnosis.js";
import type { Story } from "../story.js";
import { clipped, mention, observation } from "../wording.js";

const EFFECTS = {
  "octet-align": "the audio is likely garbled",
  "mode-set": "one side may send modes that the other drops",
} as const;

export function amrOfferFindings(story: Story): Observation[] {
  // Such a fault comes back with every refresh of the session, and is told once.
  const findings = new Map<string, Observation>();
  for (const { offer, answer } of story.agreements) {
    const audio = streamOf(answer);
    if (!offer?.sip.isWhole || !audio?.isActive) continue;
    for (const answered of audio.codecs) {
      const { name, payloadType } = answered;
      if (!AMR_CODECS.has(name)) continue;
      const offered = streamOf(offer)?.codecs.find((codec) => codec.payloadType === payloadType && codec.name === name);
      const parameter = offered && disputedParameter(offered, answered);
      if (!parameter || findings.has(parameter)) continue;
      const values = `${mention(story, offer)} has ${stated(offered, parameter)} and ${mention(story, answer)} has ${stated(answered, parameter)}`;
      const text = `offer and answer disagree on ${name} payload type ${payloadType}: ${values}, so ${EFFECTS[parameter]}`;
      findings.set(parameter, observation(`amr-${parameter}-mismatch`, text, [offer, answer]));
    }
  }
  return [...findings.values()];
}

/** RFC 4867 8.3.1: the answer must keep the offer's packing, and its `mode-set` if it has one. */
function disputedParameter(offered: Codec, answered: Codec): keyof typeof EFFECTS | undefined {
  if (packingOf(offered) !== packingOf(answered)) return "octet-align";
  return offered.parameters.has("mode-set") && modesOf(offered) !== modesOf(answered) ? "mode-set" : undefined;
}

function stated({ parameters }: Codec, name: string): string {
  const value = parameters.get(name);
  return value === undefined ? `no ${name}` : `${name}=${clipped(value)}`;
}
