/** What the registration tells about the messages that follow it. */

import type { Message, Registration } from "../../correlate/flow.js";
import type { Sighting } from "../../ingest/types.js";
import { parseCount, parseNameAddress } from "../../sip/fields.js";
import type { SipMessage } from "../../sip/message.js";
import { type Parameters, parseParameterized } from "../../sip/parameters.js";
import { sameUri, subscriberOf } from "../../sip/uri.js";

/** The parameters of each ipsec-3gpp entry of a Security-Client, -Server or -Verify (TS 33.203 annex H). */
export function ipsecEntries(sip: SipMessage, header: string): Parameters[] {
  return sip.list(header).flatMap((item) => {
    const { token, parameters } = parseParameterized(item);
    return token === "ipsec-3gpp" ? [parameters] : [];
  });
}

export function numbersOf(entries: readonly Parameters[], ...names: readonly string[]): number[] {
  return entries.flatMap((entry) => names.flatMap((name) => parseCount(entry.get(name)) ?? []));
}

/** A message with the network's side of a security agreement, and the header that holds it. */
export interface ServerAgreement {
  readonly source: Sighting;
  readonly header: "security-server" | "security-verify";
}

/**
 * The agreements that may be in force. A Security-Verify that the network accepted stands in for a 401 that the input
 * lacks, and during a re-authentication both the old and the new agreement are in use (TS 33.203 7.4).
 */
export function serverAgreements({
  challenge,
  request,
  pendingChallenge,
  pendingRequest,
}: Registration): ServerAgreement[] {
  const agreements: ServerAgreement[] = [];
  const add = (source: Sighting | undefined, header: ServerAgreement["header"]): void => {
    if (source?.sip.header(header)) agreements.push({ source, header });
  };
  add(challenge, "security-server");
  add(request, "security-verify");
  add(pendingChallenge, "security-server");
  add(pendingRequest, "security-verify");
  return agreements;
}

export function serverEntries(registration: Registration): Parameters[] {
  return serverAgreements(registration).flatMap(({ source, header }) => ipsecEntries(source.sip, header));
}

export function clientEntries({ request, pendingRequest }: Registration): Parameters[] {
  return [request, pendingRequest].flatMap((register) =>
    register ? ipsecEntries(register.sip, "security-client") : [],
  );
}

let cached: { readonly message: Message; readonly registration: Registration | undefined } | undefined;

/** The sender's registration, unless the message's SPI shows that a later one was missed. */
export function registrationOf(message: Message): Registration | undefined {
  const { registration, esp } = message;
  if (!registration || esp?.mode !== "transport") return registration;
  if (cached?.message !== message) {
    const isCurrent = numbersOf(serverEntries(registration), "spi-c", "spi-s").includes(esp.spi);
    cached = { message, registration: isCurrent ? registration : undefined };
  }
  return cached.registration;
}

/** The registered identity and those associated with it (RFC 7315 4.1). */
export function identitiesOf({ request, response }: Registration): string[] {
  const associated = response.sip.list("p-associated-uri").map((value) => parseNameAddress(value).uri);
  return request.sip.to ? [...associated, request.sip.to.uri] : associated;
}

/** A SIP URI with a global number is an alias of the tel URI (TS 23.003 13.4). */
export function isSameIdentity(a: string, b: string): boolean {
  const subscriber = subscriberOf(a);
  return sameUri(a, b) || (/^\+?\d+$/.test(subscriber) && subscriber === subscriberOf(b));
}
