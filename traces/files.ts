/** The bundled traces: the contents of each by its file name. */

import { toCapture } from "./kit/wire/index.js";
import { driveTest } from "./scenarios/drive-test.js";
import { SAMPLES } from "./scenarios/samples.js";

/** An INVITE is too large for UDP (RFC 3261 18.1.1). */
const OVER_TCP = { transport: "TCP" } as const;

export function bundledTraces(): Map<string, Buffer> {
  const files = new Map([
    ["drive-test.pcapng", toCapture(driveTest(), { format: "pcapng", tunnels: ["gtp"], segmentSize: 1200 })],
  ]);
  for (const { caseId, passing, failing } of SAMPLES) {
    files.set(`${caseId}-pass.pcap`, toCapture(passing(OVER_TCP), { segmentSize: 1200 }));
    files.set(`${caseId}-fail.pcap`, toCapture(failing(OVER_TCP), { segmentSize: 1200 }));
  }
  return files;
}
