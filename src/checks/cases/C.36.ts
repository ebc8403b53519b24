import { ok } from "../defaults/responses.js";
import { defineCase, network, ue } from "../engine/case.js";
import { cite, when } from "../engine/rule.js";
import { releases } from "../recognise/changes.js";
import { accessNetworkInfo, statusLine } from "../rules/headers.js";
import { provided } from "../rules/premises.js";
import { release14, release16 } from "../sources.js";
import { anchor } from "../steps/requests.js";
import { response } from "../steps/responses.js";

const isOk = provided(
  ({ message }) => message.sip.status !== 481,
  "a UE that has left for the CS domain need not say where it is",
);

export const releasedAfterSrvcc = defineCase({
  id: "C.36",
  title: "Release by the network after SRVCC",
  source: release16("C.36"),
  recognisedWhen: "Only when named: SIP shows it as C.33.",
  notCovered: "Steps 2A (200) and 2B (481) are judged as one step 2.",
  onlyByName: true,
  recognise: (flow) => releases(flow, "network"),
  steps: [
    network("1", anchor("BYE")),
    ue("2", response(200, { to: "1", or: [481] }), {
      base: ok,
      rules: [statusLine(200, 481), cite(release14("A.3.1"), when(isOk, accessNetworkInfo))],
    }),
  ],
});
