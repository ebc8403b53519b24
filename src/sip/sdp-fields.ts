/**
 * Decodes single SDP values with the patterns of sdp-transform. A pattern must cover the whole value, and numbers that
 * can outgrow a double stay text: the package's own `parse()` drops or misreads lines that a checker must judge.
 */

import grammar from "sdp-transform/lib/grammar.js";
import { canonicalHost } from "./host.js";

function pattern(type: string, name?: string): RegExp {
  const entry = grammar[type]?.find((candidate) => name === undefined || (candidate.name ?? candidate.push) === name);
  if (!entry?.reg) throw new Error(`sdp-transform has no pattern for ${type}=${name ?? ""}`);
  return new RegExp(`${entry.reg.source}$`);
}

const ORIGIN = pattern("o");
const CONNECTION = pattern("c");
const TIMING = pattern("t");
const RTPMAP = pattern("a", "rtp");
// Ours: the package's m= pattern loses the whole line when a port count follows the port, and it has none for qos.
const MEDIA = /^(\S+) +(\d+)(?:\/\d+)? +(\S+)(?: +(.*))?$/;
const QOS = /^qos +(?:(mandatory|optional|none|failure|unknown) +)?(e2e|local|remote) +(none|send|recv|sendrecv)$/;

export interface Connection {
  /** `4` or `6`, as the line declares it. */
  readonly ipVersion: string;
  /** Canonical. */
  readonly address: string;
}

/** RFC 4566 5.2. */
export interface Origin extends Connection {
  readonly username: string;
  readonly sessionId: string;
  readonly sessionVersion: bigint;
  readonly netType: string;
}

export function parseOrigin(value: string): Origin | undefined {
  const [, username, sessionId, version, netType, ipVersion, address] = ORIGIN.exec(value) ?? [];
  if (!username || !sessionId || !version || !netType || !ipVersion || !address) return undefined;
  return { username, sessionId, sessionVersion: BigInt(version), netType, ipVersion, address: canonicalHost(address) };
}

export function parseConnection(value: string): Connection | undefined {
  const [, ipVersion, address] = CONNECTION.exec(value) ?? [];
  return ipVersion && address ? { ipVersion, address: canonicalHost(address) } : undefined;
}

export function parseTiming(value: string): { start: string; stop: string } | undefined {
  const [, start, stop] = TIMING.exec(value) ?? [];
  return start && stop ? { start, stop } : undefined;
}

/** RFC 4566 5.14. */
export interface MediaField {
  /** Lower case. */
  readonly type: string;
  /** Undefined if the line is malformed. */
  readonly port: number | undefined;
  readonly protocol: string;
  readonly formats: readonly string[];
}

export function parseMediaField(value: string): MediaField {
  const [, type = value.split(" ")[0] ?? "", port, protocol = "", formats] = MEDIA.exec(value) ?? [];
  return {
    type: type.toLowerCase(),
    port: port === undefined ? undefined : Number(port),
    protocol,
    formats: formats ? formats.split(/ +/) : [],
  };
}

export interface Rtpmap {
  readonly payloadType: string;
  /** Upper case. */
  readonly name: string;
  readonly clockRate: number | undefined;
  readonly channels: string | undefined;
}

/** `value` is what follows `rtpmap:`. */
export function parseRtpmap(value: string): Rtpmap | undefined {
  const [, payloadType, name, rate, channels] = RTPMAP.exec(`rtpmap:${value.replace(/ {2,}/, " ")}`) ?? [];
  if (!payloadType || !name) return undefined;
  return { payloadType, name: name.toUpperCase(), clockRate: rate ? Number(rate) : undefined, channels };
}

/** The value of `a=curr`, `a=des` or `a=conf` (RFC 3312 5). */
export interface QosStatus {
  /** Only in `a=des`. */
  readonly strength: string | undefined;
  readonly statusType: string;
  readonly direction: string;
}

export function parseQosStatus(value: string): QosStatus | undefined {
  const [, strength, statusType, direction] = QOS.exec(value.toLowerCase()) ?? [];
  return statusType && direction ? { strength, statusType, direction } : undefined;
}
