import { describe, expect } from "vitest";
import { analyze, UsageError } from "../../src/index.js";
import { toLog } from "../../traces/kit/logs/index.js";
import { keysFor } from "../ingest/setups.js";
import { fileOf, save } from "../ingest/support.js";
import { fuzz } from "./fuzzer.js";
import { mutatePackets, someCapture, someDamagedCall } from "./mutations.js";

async function expectReport(bytes, options) {
  const report = await analyze(save(bytes), options).catch((error) => {
    if (error instanceof UsageError) return undefined;
    throw error;
  });
  if (report) expect(["pass", "fail", "inconclusive"]).toContain(JSON.parse(JSON.stringify(report)).verdict);
}

describe("damaged input never crashes", () => {
  fuzz("the whole pipeline", 100, async (random) => {
    const call = someDamagedCall(random);
    const options = { messages: random.below(2) === 0, checkNetwork: random.below(2) === 0 };
    if (random.below(4) === 0) return expectReport(toLog(call, random.pick(["bare", "prefixed"])), options);
    const { setup, packets } = someCapture(random, call);
    const damaged = random.repeat(packets, 6, (current) => mutatePackets(random, current));
    return expectReport(fileOf(damaged, setup), { ...options, ...keysFor(setup) });
  });
});
