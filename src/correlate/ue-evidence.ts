/**
 * What speaks for and against a party being a UE. No single sign is proof: an application server sends one Via,
 * P-Access-Network-Info is forwarded through the core, and a faulty phone may lack any one header. So signs are weighed.
 */

import type { SipMessage } from "../sip/message.js";
import { parseUri } from "../sip/uri.js";
import type { Party } from "./parties.js";

/** The weight from which a party is a UE, if its peers weigh less. */
export const UE_THRESHOLD = 3;

/** Headers that only the trust domain writes (RFC 3325, RFC 7315, RFC 3608, RFC 3329). */
const CORE_HEADERS = new Set([
  "p-asserted-identity",
  "p-charging-vector",
  "p-charging-function-addresses",
  "p-associated-uri",
  "service-route",
  "security-server",
  "www-authenticate",
]);
/** The same in a request. In a response they may be a UE's echo. */
const CORE_REQUEST_HEADERS = new Set([
  "p-asserted-service",
  "p-called-party-id",
  "p-served-user",
  "p-visited-network-id",
  "path",
  "feature-caps",
]);

export interface UeEvidence {
  readonly weight: number;
  /** The hosts that the party gives as its own in Via and Contact. */
  readonly hosts: ReadonlySet<string>;
  readonly showsIms: boolean;
}

interface SentSigns {
  /** The host of its first request that has a single Via. */
  viaHost: string | undefined;
  contactHost: string | undefined;
  forwards: boolean;
  coreHeader: boolean;
  securityAgreement: boolean;
  preferredIdentity: boolean;
  accessInfo: boolean;
  featureTag: boolean;
  aka: boolean;
  server: boolean;
  ipsec: boolean;
}

export function weigh(party: Party): UeEvidence {
  const sent = signsInSent(party);
  const request = party.received.find(({ sighting }) => sighting.sip.method !== undefined)?.sighting.sip;
  const target = request && parseUri(request.startLine.requestUri)?.host;
  const isLastHop = request !== undefined && request.header("route") === undefined;

  // Behind a NAT, or in a log without addresses, a phone's headers agree with each other but not with its packets.
  const { address } = party;
  const { viaHost, contactHost } = sent;
  const ownsContact =
    contactHost !== undefined &&
    (contactHost === address || contactHost === viaHost || (isLastHop && contactHost === target));
  const ownsVia = viaHost !== undefined && (viaHost === address || viaHost === contactHost);
  const isAddressed = target !== undefined && (target === address || (ownsContact && target === contactHost));
  const hosts = new Set([address]);
  if (ownsContact) hosts.add(contactHost);
  if (viaHost !== undefined && (ownsVia || contactHost === undefined)) hosts.add(viaHost);

  const isEndpoint = ownsContact || ownsVia || isAddressed;
  const showsIms = sent.accessInfo || sent.securityAgreement || sent.featureTag || sent.aka || sent.ipsec;
  const opensFlow = request !== undefined && request.toTag === undefined;

  let weight = mediaWeight(party, hosts);
  if (ownsVia) weight += 1;
  if (ownsContact) weight += sent.featureTag ? 3 : 2;
  if (isAddressed) weight += opensFlow && isFromCore(request) ? 4 : 1;
  if (isEndpoint && sent.accessInfo) weight += 2;
  if (sent.preferredIdentity) weight += 2;
  if (sent.securityAgreement) weight += 5;
  if (sent.ipsec) weight += 1;
  if (sent.server) weight -= 1;
  if (sent.coreHeader) weight -= 7;
  if (sent.forwards) weight -= 12;
  if (opensFlow && isForCore(request)) weight -= 6;
  if (opensFlow && addsRecordRoute(party, request)) weight -= 6;
  if (!showsIms && request?.header("p-charging-vector")) weight -= 2;
  return { weight, hosts, showsIms };
}

function signsInSent(party: Party): SentSigns {
  const signs: SentSigns = {
    viaHost: undefined,
    contactHost: undefined,
    forwards: false,
    coreHeader: false,
    securityAgreement: false,
    preferredIdentity: false,
    accessInfo: false,
    featureTag: false,
    aka: false,
    server: false,
    ipsec: false,
  };
  let hasSentRequest = false;
  for (const { sighting } of party.sent) {
    const { sip } = sighting;
    const isRequest = sip.method !== undefined;
    if (sighting.esp?.mode === "transport") signs.ipsec = true;
    if (isRequest && !hasSentRequest) {
      hasSentRequest = true;
      signs.forwards = sip.list("via").length > 1;
      if (!signs.forwards) signs.viaHost = sip.via?.host;
      if (sip.toTag === undefined && sip.header("record-route")) signs.coreHeader = true;
    }
    if (signs.contactHost === undefined && sip.contact && sip.status < 300) {
      signs.contactHost = parseUri(sip.contact.uri)?.host;
    }
    for (const { name, value } of sip.headers) {
      if (name === "p-access-network-info") signs.accessInfo = true;
      else if (name === "security-verify" || name === "security-client") signs.securityAgreement = true;
      else if (name === "p-preferred-identity") signs.preferredIdentity = true;
      else if (name === "contact" || name === "accept-contact") signs.featureTag ||= /\+g\.3gpp\./i.test(value);
      else if (name === "authorization") signs.aka ||= /AKAv\d/i.test(value);
      else if (name === "server") signs.server = true;
      else if (CORE_HEADERS.has(name) || (isRequest && CORE_REQUEST_HEADERS.has(name))) signs.coreHeader = true;
    }
  }
  return signs;
}

/** A phone ends its own media. A server passes on someone else's description. */
function mediaWeight(party: Party, hosts: ReadonlySet<string>): number {
  const sdp = party.sent.find(({ sighting }) => sighting.sip.sdp)?.sighting.sip.sdp;
  const connection = sdp?.media[0]?.connection?.address;
  if (connection === undefined) return 0;
  return hosts.has(connection) || hosts.has(sdp?.origin?.address ?? "") ? 1 : -4;
}

function isFromCore(request: SipMessage): boolean {
  return request.list("via").length > 1 || request.headers.some(({ name }) => CORE_HEADERS.has(name));
}

function isForCore(request: SipMessage): boolean {
  return request.method === "REGISTER" || request.list("route").length > 1 || !!request.header("p-served-user");
}

function addsRecordRoute(party: Party, request: SipMessage): boolean {
  if (!request.isWhole) return false;
  const response = party.sent.find(({ sighting }) => sighting.sip.status > 100)?.sighting.sip;
  return response !== undefined && response.list("record-route").length > request.list("record-route").length;
}
