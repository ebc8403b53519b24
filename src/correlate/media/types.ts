/** What the media counters hand to the diagnosis. */

export interface Socket {
  readonly address: string;
  readonly port: number;
}

/** A stretch of the input, from its first packet to its last. */
export interface Span {
  readonly firstFrame: number;
  readonly firstTime: number;
  readonly lastFrame: number;
  readonly lastTime: number;
}

/** The packets of one kind that a stream carried between two session descriptions. */
export interface Usage extends Span {
  readonly payloadType: number;
  /** As `AMR-WB/16000`; undefined if no description of the call maps the payload type. */
  readonly encoding: string | undefined;
  /** What `readAmr` made of the payloads; 0 for any other codec. */
  readonly amr: number;
  readonly packets: number;
}

/** The last reception report (RFC 3550 6.4.1) that a stream's receiver sent. */
export interface ReceptionReport {
  readonly frame: number;
  readonly lost: number;
  /** The stream's own count of missing packets at that moment. */
  readonly missingThen: number;
}

/** One SSRC between two sockets, with its copies folded. */
export interface RtpCounters extends Span {
  readonly src: Socket;
  readonly dst: Socket;
  readonly type: string;
  readonly ssrc: number;
  readonly packets: number;
  readonly missing: number;
  /** Seconds. */
  readonly maxJitter: number;
  /** The two packets in a row that lie furthest apart. */
  readonly longestGap: Span;
  readonly usages: readonly Usage[];
  readonly report: ReceptionReport | undefined;
}

/** The RTCP between two sockets. */
export interface RtcpCounters {
  readonly src: Socket;
  readonly dst: Socket;
  readonly type: string;
  readonly lastTime: number;
  /** The last report in which its sender's count of packets sent had grown. */
  readonly sending: Moment | undefined;
  /** The last report of having received packets beyond those that were counted. */
  readonly receivingUnseen: Moment | undefined;
}

export interface Moment {
  readonly frame: number;
  readonly time: number;
}

/** What one side of the access link sent. */
export interface SentMedia {
  readonly rtp: readonly RtpCounters[];
  readonly rtcp: readonly RtcpCounters[];
}

export interface FlowMedia {
  readonly ue: SentMedia;
  readonly network: SentMedia;
  /** A limit was passed, so the absence of packets from the counters proves nothing. */
  readonly isPartial: boolean;
}
