/** The JSON report, from which every other format is drawn. Fields are added, never renamed or removed. */

import type { CaseResult } from "../checks/results.js";
import type { Access, CallDirection, FlowKind, Side } from "../correlate/flow.js";
import type { Diagnosis } from "../diagnose/diagnosis.js";
import type { InputSummary, Notice, Transport, Witness } from "../ingest/types.js";

export interface InputReport {
  readonly path: string;
  readonly format: string | null;
  readonly status: InputSummary["status"];
  readonly packets: number;
  /** SIP messages on all hops, copies included. */
  readonly messages: number;
  readonly notices: readonly Notice[];
}

export interface MessageReport {
  readonly frame: number;
  readonly time: number;
  readonly sender: Side;
  /** `INVITE`, `200 OK`. */
  readonly label: string;
  /** As `2 PRACK`. */
  readonly cseq: string;
  readonly src: string;
  readonly dst: string;
  readonly transport: Transport | null;
  readonly esp: boolean;
  readonly copies: number;
  readonly retransmissions: number;
  readonly cut: boolean;
  readonly sdpRole: "offer" | "answer" | "repeat" | null;
  readonly text: string;
}

/** A call also has the fields of `Diagnosis`. */
export interface FlowReport extends Partial<Diagnosis> {
  readonly input: string;
  readonly kind: FlowKind;
  readonly callId: string;
  /** The UE's address; null if the flow has no UE. */
  readonly ue: string | null;
  readonly direction: CallDirection | null;
  /** The numbers or names in From and To of the first request. */
  readonly from: string;
  readonly to: string;
  /** The first request's method. */
  readonly method: string;
  readonly userAgent: string | null;
  /** Whether the UE showed a sign of IMS, without which it gets no TS 34.229 case. */
  readonly ims: boolean;
  readonly access: Access;
  /** The UE named no access type, so cellular is assumed. */
  readonly accessAssumed: boolean;
  /** Only the sequence of messages was seen, not their contents. */
  readonly summaryOnly: boolean;
  /** What every frame number of this flow counts. */
  readonly unit: Witness["unit"];
  /** What every time of this flow means. */
  readonly clock: Witness["clock"];
  readonly firstFrame: number;
  readonly lastFrame: number;
  /** Of the first and the last message, in seconds. */
  readonly start: number;
  readonly end: number;
  readonly messageCount: number;
  /** A Wireshark display filter for the flow. */
  readonly filter: string;
  readonly cases: readonly CaseResult[];
  /** Only when asked for: the terminal UI and the HTML report draw their ladders from these. */
  readonly messages?: readonly MessageReport[];
}
