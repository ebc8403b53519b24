import { register } from "../../../traces/scenarios/registration.js";
import { moShortMessage, mtShortMessage } from "../../../traces/scenarios/sms.js";
import { play } from "../support.js";

const SCENARIOS = [
  ["MO short message", (phone) => moShortMessage(phone), "18.1"],
  ["MO short message with a status report", (phone) => moShortMessage(phone, { statusReport: true }), "18.1"],
  ["MT short message", (phone) => mtShortMessage(phone), "18.2"],
];

export const SMS_PLAYS = SCENARIOS.flatMap(([name, scenario, id]) => [
  { name, trace: play(scenario, { transport: "TCP" }), yields: [id] },
  {
    name: `${name} (registered)`,
    trace: play((phone) => {
      register(phone);
      scenario(phone);
    }),
    yields: ["C.2", id],
  },
]);
