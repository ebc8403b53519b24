/** Authentication responses and keys never reach a report. */

import type { FlowReport } from "../model.js";
import { type Rewriter, rewriteTexts, updated } from "./flow-text.js";

export const MASK = "***";

/** Each pattern's only group is what leads up to the secret. An empty value stays visible, since rows judge that. */
const SECRETS: readonly RegExp[] = [
  // Digest (RFC 3261 25.1), AKA (RFC 3310 3.4) and the keys that the S-CSCF hands on (TS 24.229 7.2A.1).
  /(\b(?:response|rspauth|auts|ck|ik|ha1|d-ver|password|passwd|access_token|pn-prid|pn-tok)\s*=(?:[ \t]|\r?\n[ \t])*(?:\\?["']|&quot;)?)[\w+/=%.:~!-]+/,
  /(\bAuthorization\s*:\s*(?:Basic|Bearer)(?:[ \t]|\r?\n[ \t])+)\S+/,
  /(\bsips?:[^\s:@<>;,[\]"]{1,64}:)[^\s:@<>;,"]{1,64}(?=@)/,
  // SDES (RFC 4568 6.1), MIKEY (RFC 4567 3.1), ICE (RFC 8839 5.4) and the k= line (RFC 4566 5.12).
  /(\binline: ?)[\w+/=]+/,
  /(\bkey-mgmt: ?\w+ +)\S+/,
  /(\bice-pwd: ?)\S+/,
  /(\bk=(?:clear|base64|uri):)\S+/,
];
const SECRET = new RegExp(SECRETS.map(({ source }) => source).join("|"), "gi");

/** What any match of `SECRET` holds. Most texts stop at this cheaper test. */
const HINT = /[=:]/;

export function maskText(text: string): string {
  if (!HINT.test(text)) return text;
  return text.replace(SECRET, (_, ...groups: unknown[]) => `${groups.find((group) => group !== undefined)}${MASK}`);
}

const MASKER: Rewriter = {
  sentence: maskText,
  evidence: maskText,
  message: (message) => updated(message, "text", maskText(message.text)),
};

/** Returns the flow itself if it holds no secret. */
export function maskSecrets(flow: FlowReport): FlowReport {
  return rewriteTexts(flow, MASKER);
}
