import { ok, terminated } from "../defaults/responses.js";
import { defineCase, network, ue } from "../engine/case.js";
import { release16 } from "../sources.js";
import { ack, anchor } from "../steps/requests.js";
import { requestTerminated, response } from "../steps/responses.js";

export const mtCallCancelled = defineCase({
  id: "C.35",
  title: "MT call cancelled by the network",
  source: release16("C.35"),
  recognisedWhen: "The network cancels the INVITE of an MT call.",
  recognise: (flow) =>
    flow.messages.filter(
      ({ sender, sip, refersTo }) => sender === "network" && sip.method === "CANCEL" && refersTo?.isInitial,
    ),
  steps: [
    network("1", anchor("CANCEL")),
    ue("2", response(200, { to: "1" }), { base: ok }),
    ue("3", requestTerminated("1"), { base: terminated }),
    network("4", ack("3")),
  ],
});
