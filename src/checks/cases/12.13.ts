import { defineCase, include } from "../engine/case.js";
import { setUp } from "../recognise/setup.js";
import { release14 } from "../sources.js";
import { mtSpeechCall } from "./C.11.js";

export const mtCallTest = defineCase({
  id: "12.13",
  title: "MT speech call with preconditions at both ends",
  source: release14("12.13"),
  recognisedWhen: "Only when named: its steps are those of C.11.",
  onlyByName: true,
  recognise: mtSpeechCall.recognise,
  closest: setUp("MT", ({ preconditions }) => preconditions),
  steps: [include(mtSpeechCall)],
});
