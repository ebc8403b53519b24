/** The responses that a UE sends: A.2.2 100, A.2.3 183, A.2.6 180, A.2.16 487, A.3.1 200. */

import { isReliableProvisional } from "../../correlate/queries.js";
import { cite, type Rules, recalled, recommended, when, without } from "../engine/rule.js";
import { sdpContentType } from "../rules/body.js";
import { audioTag, contact, contactUri, mmtelTag, srvccAlertingTag, videoTag } from "../rules/contact.js";
import { copied, TIMESTAMP } from "../rules/copied.js";
import { accessNetworkInfo, listed, notListed, reasonPhrase, statusLine } from "../rules/headers.js";
import { provided } from "../rules/premises.js";
import { echoesRequest, peerSupports100rel, recordRoute, rseq, theRequest } from "../rules/response.js";
import { derived, release14, release16 } from "../sources.js";

export interface ResponseContext {
  /** It answers a re-INVITE, which sets up no route and does not ring. */
  readonly reInvite?: boolean;
  /** The procedure runs on EPS, where the SRVCC and audio tags apply. */
  readonly cellular?: boolean;
}

/** For a re-INVITE. */
export const tryingInDialog = cite(
  derived(release16("A.2.2"), "RFC 3261 8.2.6 and RFC 3262 3"),
  statusLine(100),
  recalled(reasonPhrase(100, "Trying")),
  echoesRequest,
  when(
    provided(({ message }) => !!message.request?.sip.header("timestamp"), "the request had no Timestamp"),
    copied(TIMESTAMP, theRequest),
  ),
  notListed("Require", "100rel"),
);

/** For an initial INVITE, to which a 100 may or may not add a To tag. */
export const trying = without(["sip.to.tag"], tryingInDialog);

const triesReliability = provided(
  ({ message: { sip } }) => isReliableProvisional(sip) || !sip.isWhole,
  "it rests on sip.require.100rel, which is not met",
);

export const sentReliably = when(peerSupports100rel, listed("Require", "100rel"), when(triesReliability, rseq));

export function sessionProgress({ reInvite = false, cellular = true }: ResponseContext = {}): Rules {
  return cite(
    release14("A.2.3"),
    statusLine(183),
    reasonPhrase(183, "Session Progress"),
    echoesRequest,
    reInvite ? [] : recordRoute,
    sentReliably,
    contact(contactUri, mmtelTag, videoTag, cellular ? audioTag : []),
    sdpContentType,
    // The table has no such row, so it cannot fail.
    cite("TS 24.229 5.1.2A.1.1; A.2.3 has no row for it", recommended(accessNetworkInfo)),
  );
}

/** Condition A3 of A.2.6: always so when the 180 has SDP. */
const isReliableRinging = provided(
  ({ message: { sip } }) => isReliableProvisional(sip) || sip.sdp !== undefined,
  "the 180 is not sent reliably",
);

export function ringing({ cellular = true }: ResponseContext = {}): Rules {
  return cite(
    release14("A.2.6"),
    statusLine(180),
    reasonPhrase(180, "Ringing"),
    echoesRequest,
    recordRoute,
    when(isReliableRinging, sentReliably),
    contact(contactUri, cellular ? [srvccAlertingTag, audioTag] : []),
    accessNetworkInfo,
  );
}

const OK = release14("A.3.1");

/** For CANCEL, and for a request outside any dialog. */
export const ok = cite(OK, statusLine(200), reasonPhrase(200, "OK"), echoesRequest);

/** Condition A8. */
export const okInDialog = cite(OK, ok, accessNetworkInfo);

export function okForUpdate({ cellular = true }: ResponseContext = {}): Rules {
  return cite(OK, okInDialog, contact(contactUri, cellular ? audioTag : []));
}

export function okForInvite({ reInvite = false, cellular = true }: ResponseContext = {}): Rules {
  return cite(OK, okInDialog, reInvite ? [] : recordRoute, contact(contactUri, videoTag, cellular ? audioTag : []));
}

export const terminated = cite(
  derived(release16("A.2.16"), "RFC 3261 8.2.6.2"),
  statusLine(487),
  recalled(reasonPhrase(487, "Request Terminated")),
  echoesRequest,
);
