/** Holds the offer against the answer, and the packets against both. None of this shows as a SIP error. */

import type { Side } from "../../correlate/flow.js";
import { AMR_CODECS, BANDWIDTH_EFFICIENT, OCTET_ALIGNED } from "../../correlate/media/amr.js";
import type { Usage } from "../../correlate/media/types.js";
import { otherSide } from "../../correlate/queries.js";
import type { Codec } from "../../sip/sdp.js";
import { type Agreement, codecList, descriptionBy, streamOf } from "../agreements.js";
import { audioFrom, audioName, SIDES } from "../audio.js";
import type { Observation } from "../diagnosis.js";
import { hasGapBetween, type Story } from "../story.js";
import { cite, clipped, counted, mention, observation, seconds } from "../wording.js";

/** The seconds after an answer in which packets of the old kind may still be under way. */
const SWITCH_TIME = 1;
/** Fewer packets than this of an unknown type are keep-alives (RFC 6263 4.6) or strays. */
const MIN_PACKETS = 10;

export function formatFindings(story: Story): Observation[] {
  const findings = story.agreements.flatMap((agreement) => amrDisagreements(story, agreement));
  if (story.flow.media) {
    for (const side of SIDES) findings.push(...story.agreements.flatMap((terms) => departures(story, terms, side)));
  }
  // A fault of this kind comes back with every refresh of the session.
  return findings.filter(
    ({ code, text }, index) =>
      index === findings.findIndex((first) => first.code === code && subject(first.text) === subject(text)),
  );
}

function subject(text: string): string {
  return text.slice(0, text.indexOf(":"));
}

/** RFC 4867 8.3.1: the answer must keep the offer's `octet-align`, and its `mode-set` if it has one. */
function amrDisagreements(story: Story, { offer, answer }: Agreement): Observation[] {
  const audio = streamOf(answer);
  if (!offer?.sip.isWhole || !audio?.isActive) return [];
  return audio.codecs.flatMap((answered) => {
    const offered =
      AMR_CODECS.has(answered.name) &&
      streamOf(offer)?.codecs.find(
        (codec) => codec.payloadType === answered.payloadType && codec.name === answered.name,
      );
    if (!offered) return [];
    const disagreement = (code: string, name: string, effect: string): Observation[] => {
      const [first, second] = [offered, answered].map(({ parameters }) =>
        parameters.has(name) ? `${name}=${clipped(parameters.get(name) ?? "")}` : `no ${name}`,
      );
      const text = `offer and answer disagree on ${name} for ${answered.name} payload type ${answered.payloadType}: ${mention(story, offer)} has ${first} and ${mention(story, answer)} has ${second}, ${effect}`;
      return [observation(code, text, [offer, answer])];
    };
    if (packingOf(offered) !== packingOf(answered)) {
      return disagreement("amr-octet-align-mismatch", "octet-align", "so the audio is likely garbled");
    }
    const isChanged = offered.parameters.has("mode-set") && modesOf(offered) !== modesOf(answered);
    return isChanged
      ? disagreement("amr-mode-set-mismatch", "mode-set", "so one side may send modes that the other drops")
      : [];
  });
}

/** RFC 4867 8.1: these options imply the octet-aligned packing. */
function packingOf({ parameters }: Codec): number {
  const isSet = (name: string): boolean => parameters.get(name) === "1";
  const isAligned = isSet("octet-align") || isSet("crc") || isSet("robust-sorting") || parameters.has("interleaving");
  return isAligned ? OCTET_ALIGNED : BANDWIDTH_EFFICIENT;
}

/** A bit for each mode that is allowed. */
function modesOf({ name, parameters }: Codec): number {
  const all = (1 << (AMR_CODECS.get(name)?.speechModes ?? 0)) - 1;
  const listed = parameters.get("mode-set")?.match(/\d+/g);
  return listed ? listed.reduce((modes, mode) => modes | (1 << Number(mode)), 0) & all : all;
}

function listModes(modes: number): string {
  return [0, 1, 2, 3, 4, 5, 6, 7, 8].filter((mode) => modes & (1 << mode)).join(",");
}

/** What `side` sent while an agreement was in force. */
export function sentUnder(story: Story, { answer, replacedBy }: Agreement, side: Side): Usage[] {
  return audioFrom(story, side)
    .flatMap(({ usages }) => usages)
    .filter(({ firstFrame }) => firstFrame > answer.frame && (!replacedBy || firstFrame < replacedBy.frame));
}

function departures(story: Story, agreement: Agreement, side: Side): Observation[] {
  const { offer, answer, replacedBy } = agreement;
  const agreed = streamOf(answer);
  // Early media may come from another fork or an announcement server, and an unseen offer may have changed the terms.
  if (!story.answer || !offer?.sip.isWhole || !agreed?.isActive || hasGapBetween(story, answer, replacedBy)) return [];
  const settled = Math.max(answer.time, story.answer.time) + SWITCH_TIME;
  const usages = sentUnder(story, agreement, side).filter(({ lastTime }) => lastTime > settled);

  // The receiver's numbers count (RFC 3264 5.1). The sender's own are let pass, since relays translate them.
  const codecs = [otherSide(side), side]
    .flatMap((party) => streamOf(descriptionBy(agreement, party))?.codecs ?? [])
    .filter(
      ({ encoding, name }) => name === "TELEPHONE-EVENT" || agreed.codecs.some((codec) => codec.encoding === encoding),
    );
  const finding = (code: string, what: string, usage: Usage, terms: string): Observation => {
    const extent = `${counted(usage.packets, "packet")} from ${cite(story, { frame: usage.firstFrame })}, until ${seconds(usage.lastTime - answer.time)} after the answer`;
    const text = `${audioName(story, side)} ${what}: ${extent}, where ${mention(story, answer)} agreed on ${terms}`;
    return observation(code, text, [answer, { frame: usage.firstFrame }, { frame: usage.lastFrame }]);
  };

  return usages.flatMap((usage) => {
    const own = codecs.filter(({ payloadType }) => Number(payloadType) === usage.payloadType);
    const [codec] = own;
    if (!codec) {
      const what = `has payload type ${usage.payloadType}${usage.encoding ? ` (${usage.encoding})` : ""}`;
      const isSpeech = usage.packets >= MIN_PACKETS && usage.encoding !== "CN/8000";
      return isSpeech ? [finding("payload-type-not-agreed", what, usage, codecList(agreed))] : [];
    }
    if (usage.amr === 0 || usage.encoding !== codec.encoding) return [];
    if ((usage.amr & packingOf(codec)) === 0) {
      const [seen, due] =
        usage.amr & OCTET_ALIGNED ? ["octet-aligned", "bandwidth-efficient"] : ["bandwidth-efficient", "octet-aligned"];
      const isDisputed = own.some((other) => packingOf(other) !== packingOf(codec));
      return isDisputed || usage.packets < MIN_PACKETS
        ? []
        : [finding("amr-packing-not-agreed", `is ${seen}, and so likely garbled`, usage, `the ${due} packing`)];
    }
    const terms = agreed.codecs.find((other) => own.includes(other)) ?? codec;
    const outside = usage.amr & (BANDWIDTH_EFFICIENT - 1) & ~modesOf(terms);
    if (outside === 0) return [];
    return [
      finding(
        "amr-mode-outside-set",
        `uses ${codec.name} mode ${listModes(outside)}`,
        usage,
        `mode-set ${listModes(modesOf(terms))}`,
      ),
    ];
  });
}
