/** The parameters of AMR and AMR-WB that both sides must agree on (RFC 4867 8.1), in the terms of `readAmr`. */

import { AMR_CODECS, BANDWIDTH_EFFICIENT, OCTET_ALIGNED } from "../correlate/media/amr.js";
import type { Codec } from "../sip/sdp.js";

/** The options for error protection imply the octet-aligned packing. */
export function packingOf({ parameters }: Codec): number {
  const isSet = (name: string): boolean => parameters.get(name) === "1";
  const isAligned = isSet("octet-align") || isSet("crc") || isSet("robust-sorting") || parameters.has("interleaving");
  return isAligned ? OCTET_ALIGNED : BANDWIDTH_EFFICIENT;
}

export function packingName(bits: number): string {
  return bits & OCTET_ALIGNED ? "octet-aligned" : "bandwidth-efficient";
}

/** A bit for each mode that is allowed. */
export function modesOf({ name, parameters }: Codec): number {
  const all = (1 << (AMR_CODECS.get(name)?.speechModes ?? 0)) - 1;
  const listed = parameters.get("mode-set")?.match(/\d+/g);
  return listed ? listed.reduce((modes, mode) => modes | (1 << Number(mode)), 0) & all : all;
}

/** As `0,2,4`; empty if there are none. */
export function listModes(bits: number): string {
  return [0, 1, 2, 3, 4, 5, 6, 7, 8].filter((mode) => bits & (1 << mode)).join(",");
}
