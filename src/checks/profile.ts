/** What the user declares about the UE: the answers to the ICS questions that Annex A's conditions ask. */

export const CAPABILITIES = {
  mtsi: "registers for multimedia telephony (A.3A/50)",
  audioTag: "sends the audio feature tag (A.12/56) and is told that IMS voice over PS is supported",
  video: "sends the video feature tag (A.12/32)",
  srvccAlerting: "sends the srvcc-alerting tag (A.12/34)",
  srvccPreAlerting: "sends the pre-alerting SRVCC tag (A.12/36)",
  csToPsSrvcc: "supports CS to PS SRVCC",
  csToPsSrvccAlerting: "supports CS to PS SRVCC in the alerting state (A.12/41)",
  midCall: "supports the MSC-assisted mid-call feature in CS to PS SRVCC (A.12/42)",
  accessTypeTag: "sends the accesstype feature tag",
  gruu: "uses GRUUs (A.4/53)",
  sessionTimers: "uses session timers (A.12/57)",
  earlyMedia: "supports early media (A.12/45)",
  ecn: "supports explicit congestion notification",
  mediaSecurity: "supports end-to-access-edge media security",
  smsOverIp: "receives SMS over IP",
} as const;

export type Capability = keyof typeof CAPABILITIES;

export const SECURITY_MODES = ["ipsec", "giba", "digest"] as const;
export type SecurityMode = (typeof SECURITY_MODES)[number];

/** What is left out is unknown, and the rows that depend on it are skipped. */
export interface UeProfile extends Readonly<Partial<Record<Capability, boolean>>> {
  /** The 3GPP release. */
  readonly release?: number;
  readonly security?: SecurityMode;
}
