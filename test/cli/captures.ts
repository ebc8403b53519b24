import { Phone, timeline } from "../../traces/kit/phone.js";
import { toCapture } from "../../traces/kit/wire/index.js";
import { CODEC_CHANGE, SAMPLES } from "../../traces/scenarios/samples.js";
import { moCall } from "../../traces/scenarios/setup.js";

export const HANDOVER = SAMPLES.find(({ caseId }) => caseId === "C.28");
export const EVS = SAMPLES.find(({ caseId }) => caseId === "C.45");
export { CODEC_CHANGE };

export const passing = (sample = CODEC_CHANGE, phone = {}) => toCapture(sample.passing(phone));
export const failing = (sample = CODEC_CHANGE, phone = {}) => toCapture(sample.failing(phone));

export function played(play, options = {}) {
  const phone = new Phone(options);
  play(phone);
  return toCapture(timeline(phone));
}

/** Conforming MO calls, one a minute from 10:00 UTC on 2025-03-04, each about 7 s long. */
export function plainCalls(count, options = {}) {
  return played((phone) => {
    const start = phone.time;
    for (let index = 0; index < count; index++) {
      phone.time = start + 60 * index;
      const call = moCall(phone);
      phone.wait(5);
      call.release("ue");
    }
  }, options);
}
