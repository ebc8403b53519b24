/** A call whose INVITE got a final response other than 2xx. */

import type { Message } from "../../correlate/flow.js";
import { codecList, haveCommonCodec, streamOf } from "../agreements.js";
import { explanation, readReasons, says, warningCodes } from "../reasons.js";
import { between, type Story, watchedAfter } from "../story.js";
import { after, clipped, who } from "../wording.js";
import { type Ending, type Explanation, firstThatFits, type Rule } from "./ending.js";
import { AT_ONCE, LONG_WAIT, STALLS } from "./stalls.js";

/** The callee's own choice. */
const REJECTIONS = new Map([
  [486, "busy"],
  [600, "busy"],
  [603, "declined"],
  [607, "declined"],
]);

/** The caller is meant to try again after these. */
const RETRIED = new Set([401, 407, 422]);
const TIMEOUTS = new Set([408, 480, 504]);

/** What a status says by itself. */
const STATUSES: readonly (readonly [statuses: readonly number[], code: string, meaning: string])[] = [
  [[300, 301, 302, 305], "redirected", "the call was redirected, and this Call-ID has no further INVITE"],
  [[380], "alternative-service", "the caller was told to use another service, such as a circuit-switched call"],
  [[401, 407], "authentication-failed", "the caller was challenged, and the input has no INVITE that was accepted"],
  [[403, 433, 608], "forbidden", "the call was not allowed"],
  [[404, 410, 484, 485, 604], "number-unknown", "the number is unknown or incomplete"],
  [[420, 421, 494], "extension-mismatch", "the two sides disagree on a SIP extension"],
  [
    [422],
    "session-interval-too-small",
    "the session interval was too short, and the input has no INVITE with a longer one",
  ],
  [[408, 480, 504], "callee-unavailable", "the callee was not available"],
  [[500, 502, 503], "server-failure", "the call could not be served"],
  [[580], "precondition-failure", "the resources for the call could not be reserved"],
];

const FAULTS: readonly Rule<Message>[] = [
  offerRefused,
  bearerReleased,
  ...STALLS.map(onlyAfterWaiting),
  bearerRefused,
  notAnswered,
  calleeUnreachable,
];

export function refusedCall(story: Story, refusal: Message): Ending {
  const { sip, sender } = refusal;
  const shown = { certainty: "shown", side: sender, evidence: [refusal] } as const;
  const choice = choiceOfCallee(story, refusal);
  if (choice) {
    const what = choice === "busy" ? "was busy or refused the call" : "declined the call";
    return { ...shown, outcome: "rejected", code: choice, text: `the callee ${what}: ${refused(story, refusal)}` };
  }
  if (RETRIED.has(sip.status) && watchedAfter(story, refusal) < AT_ONCE) {
    const text = `the input ends before the caller could try again: ${refused(story, refusal)}`;
    return { ...shown, outcome: "unfinished", code: "input-ends-in-setup", side: undefined, text };
  }
  const fault = firstThatFits(FAULTS, story, refusal);
  if (fault) return { ...fault, outcome: "failed" };
  const [, code = "refused", meaning = "the call was refused"] =
    STATUSES.find(([statuses]) => statuses.includes(sip.status)) ?? [];
  return { ...shown, outcome: "failed", code, text: `${meaning}: ${refused(story, refusal)}` };
}

function refused(story: Story, { sip, sender }: Message): string {
  return `${who(story, sender)} sent ${clipped(sip.label)}${explanation(sip)}`;
}

function choiceOfCallee({ ringing }: Story, { sip }: Message): string | undefined {
  const reasons = readReasons(sip);
  if (says(reasons, "bearer-lost", "preconditions")) return undefined;
  // Gateways turn a callee's refusal into 403 or 480 (RFC 3398 8.2.6.1). Before any ringing it is likelier barring.
  return REJECTIONS.get(sip.status) ?? (ringing && says(reasons, "user", "declined") ? "declined" : undefined);
}

/** A refusal with a reason of its own, such as 404, is not put down to a stall that happens to precede it. */
function onlyAfterWaiting(rule: Rule<Message>): Rule<Message> {
  return (story, refusal) => {
    const { status } = refusal.sip;
    return TIMEOUTS.has(status) || status === 487 || (status >= 500 && status < 600) ? rule(story, refusal) : undefined;
  };
}

function offerRefused(story: Story, refusal: Message): Explanation | undefined {
  if (refusal.sip.status !== 488 && refusal.sip.status !== 606) return undefined;
  const { invite } = story.flow;
  const [offered, supported] = [streamOf(invite), streamOf(refusal)];
  const warnings = warningCodes(refusal.sip);
  const offer = codecList(offered) ? `the offer has ${codecList(offered)}` : "the input shows no codec in the offer";
  const lists = `${offer}, and the refusal lists ${codecList(supported) || "none"}`;
  const base = { side: refusal.sender, evidence: [invite, refusal] };

  const isCommon = offered && supported?.mainCodecs.length ? haveCommonCodec(offered, supported) : undefined;
  const isOtherMatter = warnings.some((code) => code !== 305 && code !== 399) && !warnings.includes(305);
  if (isCommon || isOtherMatter || story.agreements.length > 0) {
    const text = `the session was not acceptable: ${refused(story, refusal)}; ${lists}`;
    return { ...base, code: "offer-refused", certainty: "shown", text };
  }
  const isShown = isCommon === false || warnings.includes(305);
  const text = `there was ${isShown ? "" : "likely "}no common codec: ${refused(story, refusal)}; ${lists}`;
  return { ...base, code: "no-common-codec", certainty: isShown ? "shown" : "likely", text };
}

function bearerReleased(story: Story, refusal: Message): Explanation | undefined {
  const isShown = says(readReasons(refusal.sip), "bearer-lost");
  if (!story.ringing || (refusal.sip.status !== 580 && !isShown)) return undefined;
  return {
    code: "bearer-released-ringing",
    certainty: isShown ? "shown" : "likely",
    side: refusal.sender,
    text: `the bearer was ${isShown ? "" : "likely "}released while the call was ringing: ${refused(story, refusal)}`,
    evidence: [story.ringing, refusal],
  };
}

/** The P-CSCF holds the call while it asks for resources, and answers 503 when it gets none (TS 24.229 5.2.7). */
function bearerRefused(story: Story, refusal: Message): Explanation | undefined {
  const { invite, ue } = story.flow;
  const isShown = says(readReasons(refusal.sip), "bearer-lost");
  const waited = invite ? between(story, invite, refusal) : Number.NaN;
  const hasProgress = story.responses.some(({ sip }) => sip.status > 100 && sip.status < 200);
  const fits = refusal.sip.status === 503 && refusal.sender === "network" && ue?.isIms && !hasProgress;
  if (!isShown && !(fits && waited >= LONG_WAIT)) return undefined;
  return {
    code: "bearer-refused",
    certainty: isShown ? "shown" : "likely",
    side: refusal.sender,
    text: isShown
      ? `the call got no bearer: ${refused(story, refusal)}`
      : `the bearer was likely refused:${after(waited)} without progress ${refused(story, refusal)}`,
    evidence: [invite, ...story.responses],
  };
}

function notAnswered(story: Story, refusal: Message): Explanation | undefined {
  const { ringing } = story;
  const isShown = says(readReasons(refusal.sip), "no-answer");
  if (!isShown && !(ringing && TIMEOUTS.has(refusal.sip.status))) return undefined;
  const rang = ringing && story.hasClock ? `${after(between(story, ringing, refusal))} of ringing` : "";
  return {
    code: "no-answer",
    certainty: isShown ? "shown" : "likely",
    side: refusal.sender,
    text: `the callee ${isShown ? "" : "likely "}did not pick up:${rang} ${refused(story, refusal)}`,
    evidence: [ringing, refusal],
  };
}

function calleeUnreachable(story: Story, refusal: Message): Explanation | undefined {
  const { invite, ue } = story.flow;
  const waited = invite ? between(story, invite, refusal) : Number.NaN;
  const isOwnRefusal = ue && refusal.sender === "ue";
  if (!TIMEOUTS.has(refusal.sip.status) || isOwnRefusal || !(waited >= LONG_WAIT)) return undefined;
  return {
    code: "callee-unreachable",
    certainty: "likely",
    side: refusal.sender,
    text: `the callee was likely unreachable:${after(waited)} without ringing ${refused(story, refusal)}`,
    evidence: [invite, refusal],
  };
}
