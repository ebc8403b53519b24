/** Small questions about the messages of a flow. */

import type { SipMessage } from "../sip/message.js";
import type { Dialog, Flow, Message, Side } from "./flow.js";

export function otherSide(side: Side): Side {
  return side === "ue" ? "network" : "ue";
}

export function isSuccess({ status }: SipMessage): boolean {
  return status >= 200 && status < 300;
}

/** A request's method, or that of the request which a response answers. */
export function methodOf(message: Message): string | undefined {
  return message.sip.method ?? message.request?.sip.method ?? message.sip.cseq?.method;
}

/** RFC 3262 3. Either mark is taken as the intent; a check then finds the other one missing. */
export function isReliableProvisional(sip: SipMessage): boolean {
  return sip.status > 100 && sip.status < 200 && (sip.header("rseq") !== undefined || sip.lists("require", "100rel"));
}

/** The first 2xx, or else the first failure. */
export function finalResponse(request: Message): Message | undefined {
  return request.responses.find(({ sip }) => isSuccess(sip)) ?? request.responses.find(({ sip }) => sip.status >= 300);
}

/** An initial INVITE belongs to every dialog that it made. */
export function isInDialog(message: Message, dialog: Dialog | undefined): boolean {
  return dialog === undefined || message.dialog === dialog || message === dialog.invite;
}

/** The nearest earlier message that passes `test`. */
export function lastBefore(flow: Flow, message: Message, test: (earlier: Message) => boolean): Message | undefined {
  for (let index = message.index - 1; index >= 0; index--) {
    const earlier = flow.messages[index];
    if (earlier && test(earlier)) return earlier;
  }
  return undefined;
}

/** The nearest later message that passes `test`. */
export function firstAfter(flow: Flow, message: Message, test: (later: Message) => boolean): Message | undefined {
  for (let index = message.index + 1; index < flow.messages.length; index++) {
    const later = flow.messages[index];
    if (later && test(later)) return later;
  }
  return undefined;
}

/** The last offer or answer that `sender` gave in the dialog of `message`, before it. */
export function lastSdpBefore(flow: Flow, message: Message, sender: Side): Message | undefined {
  return lastBefore(
    flow,
    message,
    (earlier) =>
      earlier.sender === sender &&
      (earlier.sdpRole === "offer" || earlier.sdpRole === "answer") &&
      isInDialog(earlier, message.dialog),
  );
}

/** The last answer in the dialog of `message`, before it: what the session had settled on. */
export function lastAnswerBefore(flow: Flow, message: Message): Message | undefined {
  return lastBefore(flow, message, (earlier) => earlier.sdpRole === "answer" && isInDialog(earlier, message.dialog));
}

/** The dialog that became the call, or else the first. */
export function mainDialog(flow: Flow): Dialog | undefined {
  const dialogs = flow.dialogs.filter((dialog) => dialog.invite === flow.invite);
  const answer = flow.invite && finalResponse(flow.invite);
  return dialogs.find((dialog) => answer && dialog.confirmedBy === answer) ?? dialogs[0];
}

/** Whether `message` came before its dialog's INVITE was answered. */
export function isEarly(message: Message): boolean {
  const { dialog } = message;
  if (!dialog?.invite) return false;
  const end = dialog.confirmedBy ?? finalResponse(dialog.invite);
  return end === undefined || message.index < end.index;
}
