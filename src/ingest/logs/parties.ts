/** Takes the direction of a message from its own headers, for logs that give none. */

import { parseNameAddress, parseVia } from "../../sip/fields.js";
import { type HostPort, ipVersion } from "../../sip/host.js";
import type { SipMessage } from "../../sip/message.js";
import { detached } from "../../sip/text.js";
import { parseUri } from "../../sip/uri.js";
import type { Endpoint } from "../types.js";
import { between, type Hop, named } from "./hop.js";
import { Recent } from "./recent.js";

/** Two neighbours. A proxy's log shows one Call-ID on several legs. */
interface Leg {
  readonly caller: Endpoint;
  readonly callee: Endpoint;
}

interface Call {
  /** The From tag of the first message. */
  readonly callerTag: string | undefined;
  readonly legs: [Leg, ...Leg[]];
}

const REMEMBERED = 20_000;
const MOST_LEGS = 16;

export class Parties {
  private readonly calls = new Recent<Call>(REMEMBERED);
  /** Whom each host last talked to. */
  private readonly peers = new Recent<Endpoint>(REMEMBERED);

  /** A response repeats the Via and From of its request (RFC 3261 8.2.6.2), so both name the same requester. */
  hopOf(sip: SipMessage): Hop {
    const call = this.calls.get(sip.callId) ?? {
      callerTag: sip.fromTag && detached(sip.fromTag),
      legs: [this.newLeg(sip)],
    };
    this.calls.set(detached(sip.callId), call);
    const fromCaller = isCallersTransaction(sip, call);
    const { caller, callee } = fromCaller ? this.forwardLeg(sip, call) : backwardLeg(sip, call);
    return fromCaller === (sip.method !== undefined) ? between(caller, callee) : between(callee, caller);
  }

  private newLeg(sip: SipMessage): Leg {
    const caller = sip.via ? endpointOf(sip.via) : named("local");
    const target = nextHop(sip) ?? this.peers.get(caller.address);
    const callee = target && !isAt(caller, target) ? target : named("remote");
    this.peers.set(caller.address, callee);
    this.peers.set(callee.address, caller);
    return { caller, callee };
  }

  private forwardLeg(sip: SipMessage, { legs }: Call): Leg {
    const top = sip.via && endpointOf(sip.via);
    const known = legs.find((leg) => isAt(leg.caller, top));
    if (known) return known;
    const second = parseVia(sip.list("via")[1] ?? "");
    const isForwarded = second && legs.some((leg) => isAt(leg.caller, endpointOf(second)));
    if (!isForwarded || legs.length >= MOST_LEGS) {
      return legs.find((leg) => leg.caller.address === top?.address) ?? legs[0];
    }
    const leg = this.newLeg(sip);
    legs.push(leg);
    return leg;
  }
}

function isCallersTransaction(sip: SipMessage, { callerTag, legs }: Call): boolean {
  if (callerTag !== undefined && sip.fromTag !== sip.toTag) {
    if (sip.fromTag === callerTag) return true;
    if (sip.toTag === callerTag) return false;
  }
  // A new From tag, as each REGISTER may have, or none.
  return !sip.via || legs.some((leg) => leg.caller.address === sip.via?.host);
}

/** On the way back, each proxy sends on the leg before the one on which it sent forward. */
function backwardLeg(sip: SipMessage, { legs }: Call): Leg {
  const top = sip.via && endpointOf(sip.via);
  const sender = legs.findIndex((leg) => isAt(leg.caller, top));
  return legs.at(sender > 0 ? sender - 1 : -1) ?? legs[0];
}

/** RFC 3261 8.1.2. A name says too little: it is mostly the home domain. */
function nextHop(sip: SipMessage): Endpoint | undefined {
  const [route] = sip.list("route");
  const uri = parseUri(route === undefined ? sip.startLine.requestUri : parseNameAddress(route).uri);
  return uri && ipVersion(uri.host) ? endpointOf(uri) : undefined;
}

function endpointOf({ host, port }: HostPort): Endpoint {
  return { address: detached(host), port };
}

function isAt(a: Endpoint, b: Endpoint | undefined): boolean {
  return a.address === b?.address && (a.port ?? 5060) === (b.port ?? 5060);
}
