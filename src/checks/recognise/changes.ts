/** What an offer within a call sets out to change. */

import type { Flow, Message, Side } from "../../correlate/flow.js";
import { finalResponse, firstAfter, isEarly, isInDialog, lastBefore } from "../../correlate/queries.js";
import type { MediaSection } from "../../sip/sdp.js";
import { perFlow } from "./per-flow.js";

export function sends({ direction }: MediaSection): boolean {
  return direction === "sendrecv" || direction === "sendonly";
}

export function receives({ direction }: MediaSection): boolean {
  return direction === "sendrecv" || direction === "recvonly";
}

/** RFC 2543 held a call with the address 0.0.0.0. */
export function wantsMedia(section: MediaSection): boolean {
  return receives(section) && section.connection?.address !== "0.0.0.0";
}

export function isRefused(request: Message): boolean {
  return (finalResponse(request)?.sip.status ?? 0) >= 300;
}

/** The description in force before `message`: the last of `sender`, or of either side, that was not refused. */
export function sessionBefore(flow: Flow, message: Message, sender?: Side): Message | undefined {
  return lastBefore(
    flow,
    message,
    (other) =>
      (other.sdpRole === "offer" || other.sdpRole === "answer") &&
      other.sender === (sender ?? other.sender) &&
      isInDialog(other, message.dialog) &&
      !isRefused(other),
  );
}

/** A request that was challenged, or told to raise its timer, and was then sent again counts as one attempt: the last. */
export function isSuperseded(flow: Flow, request: Message): boolean {
  const status = finalResponse(request)?.sip.status;
  const isRetry = (later: Message): boolean =>
    later.sender === request.sender && later.sip.method === request.sip.method;
  return (status === 401 || status === 407 || status === 422) && firstAfter(flow, request, isRetry) !== undefined;
}

const modifications = perFlow((flow: Flow) =>
  flow.messages.filter((message) => {
    const { method } = message.sip;
    const isWithinCall =
      method === "INVITE" ? !message.isInitial && message.dialog : method === "UPDATE" && !isEarly(message);
    return isWithinCall && !isEarly(message) && !isSuperseded(flow, message);
  }),
);

export function reInvites(flow: Flow, sender: Side): Message[] {
  return modifications(flow).filter((request) => request.sender === sender && request.sip.method === "INVITE");
}

export function addsVideo(flow: Flow, offer: Message): boolean {
  if (!offer.sip.sdp?.hasActive("video")) return false;
  const before = sessionBefore(flow, offer)?.sip;
  return !!before?.isWhole && !before.sdp?.hasActive("video");
}

/** The re-INVITEs of `sender` that add video or, in an input that starts within the call, may do so. */
export function possibleVideoAdditions(flow: Flow, sender: Side): Message[] {
  return reInvites(flow, sender).filter((offer) =>
    sessionBefore(flow, offer) ? addsVideo(flow, offer) : offer.sip.sdp?.hasActive("video"),
  );
}

/** Dropping the m= line is a faulty way to do it, and counts. */
export function removesVideo({ sip }: Message): boolean {
  return sip.sdp !== undefined && (sip.isWhole || !!sip.sdp.stream("video")) && !sip.sdp.hasActive("video");
}

export type HoldChange = "hold" | "resume";

export interface Hold {
  readonly offer: Message;
  readonly change: HoldChange;
}

const holdsByEither = perFlow((flow: Flow): Hold[] => {
  const isHolding: Record<Side, boolean> = { ue: false, network: false };
  return modifications(flow).flatMap((offer): Hold[] => {
    const audio = offer.sip.isWhole ? offer.sip.sdp?.stream("audio") : undefined;
    if (!audio?.isActive) return [];
    const before = sessionBefore(flow, offer, offer.sender)?.sip.sdp?.stream("audio");
    const isHold = !wantsMedia(audio) && !isHolding[offer.sender] && before !== undefined && receives(before);
    const isResume = wantsMedia(audio) && isHolding[offer.sender];
    if (!isHold && !isResume) return [];
    if (!isRefused(offer)) isHolding[offer.sender] = isHold;
    return [{ offer, change: isHold ? "hold" : "resume" }];
  });
});

/** The offers by which `sender` holds or resumes the call, in order. */
export function holds(flow: Flow, sender: Side): Hold[] {
  return holdsByEither(flow).filter(({ offer }) => offer.sender === sender);
}

/** The accepted resume that ends the hold begun by `hold`. */
export function resumeOf(flow: Flow, hold: Message): Message | undefined {
  const isIt = ({ offer, change }: Hold): boolean =>
    change === "resume" && offer.index > hold.index && !isRefused(offer);
  return holds(flow, hold.sender).find(isIt)?.offer;
}

/** The BYEs of `sender`, one for each dialog that it ends. */
export function releases(flow: Flow, sender: Side): Message[] {
  return flow.messages.filter(
    (message) => message.sip.method === "BYE" && message.sender === sender && !isSuperseded(flow, message),
  );
}

/** The UE's re-INVITEs that are no hold, resume, change of video or plain session refresh. */
export function unexplainedReInvites(flow: Flow): Message[] {
  return reInvites(flow, "ue").filter((offer) => {
    const before = sessionBefore(flow, offer, "ue")?.sip.sdp;
    const isRefresh = offer.sip.header("session-expires") !== undefined && offer.sip.sdp?.text === before?.text;
    const changesVideo = offer.sip.sdp?.hasActive("video") !== before?.hasActive("video");
    return !isRefresh && !changesVideo && !holds(flow, "ue").some((hold) => hold.offer === offer);
  });
}
