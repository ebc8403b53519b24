import { describe, expect, it } from "vitest";
import { edited } from "../../traces/kit/edit.js";
import { toCapture } from "../../traces/kit/wire/index.js";
import { moShortMessage, mtShortMessage } from "../../traces/scenarios/sms.js";
import { dropBody, dropHeader, setHeader } from "./mutations/edits.js";
import { casesOf, flowsIn, idsWith, outline, play } from "./support.js";

const changed = (trace, index, change) => trace.with(index, edited(trace[index], change));
const [MO, MT] = [play((phone) => moShortMessage(phone)), play((phone) => mtShortMessage(phone))];

describe("a short message", () => {
  it.each(["UDP", "TCP"])("is one flow with all its reports (%s)", async (transport) => {
    const trace = play(
      (phone) => {
        moShortMessage(phone, { statusReport: true });
        mtShortMessage(phone);
        moShortMessage(phone);
      },
      { transport },
    );
    const flows = await flowsIn(toCapture(trace));
    expect(flows.map(({ messageCount, cases }) => `${messageCount} ${outline(cases)}`)).toEqual([
      "8 18.1 pass",
      "4 18.2 pass",
      "4 18.1 pass",
    ]);
  });

  it("finds its report by the RP reference when In-Reply-To is missing", () => {
    expect(outline(casesOf(changed(MO, 2, dropHeader("In-Reply-To"))))).toEqual(["18.1 pass"]);
  });

  it("keeps apart from another that is delivered before it is acknowledged", () => {
    const both = play((phone) => [1, 2].map((reference) => mtShortMessage(phone, reference)));
    const cases = casesOf([0, 1, 4, 5, 2, 3, 6, 7].map((index, at) => ({ ...both[index], time: both[at].time })));
    expect(outline(cases)).toEqual(["18.2 pass", "18.2 pass"]);
    expect(idsWith(cases, "warn")).toEqual([]);
  });

  it("is recognised under a wrong Content-Type", () => {
    expect(idsWith(casesOf(changed(MO, 0, setHeader("Content-Type", "text/plain"))), "fail")).toEqual([
      "18.1/1/sip.content-type",
    ]);
  });

  it("is not any MESSAGE", () => {
    const chat = changed(
      MO.slice(0, 2),
      0,
      (text) => `${dropBody(setHeader("Content-Type", "text/plain")(text))}hello`,
    );
    expect(outline(casesOf(chat))).toEqual([]);
  });

  it("passes in a log that does not keep the bodies", () => {
    const logged = MT.map((each) => ({ ...each, payload: dropBody(each.payload), evidence: { transcribed: true } }));
    expect(outline(casesOf(logged, { isUeLog: true, until: 30 }))).toEqual(["18.2 pass"]);
  });

  it("needs no delivery report if the UE refuses it", () => {
    const refused = changed(MT.slice(0, 2), 1, (text) => text.replace("200 OK", "480 Temporarily Unavailable"));
    expect(outline(casesOf(refused, { isUeLog: true, until: 30 }))).toEqual(["18.2 inconclusive"]);
  });
});
