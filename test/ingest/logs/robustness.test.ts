import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { SUMMARY_LOGS } from "../../../traces/kit/logs/index.js";
import { BYE, exchange, invite, OK, read, sip, WHOLE_FORMATS, write } from "./support.js";

const MB = 1 << 20;

describe("limits", () => {
  it.each(WHOLE_FORMATS)("a 5 MB header in %s gives a notice, and the next message is read", (format) => {
    const huge = sip("OPTIONS sip:x SIP/2.0", "1 OPTIONS", { headers: [`Subject: ${"y".repeat(5 * MB)}`] });
    const result = read(write(exchange([huge, OK]), format));
    expect(result).toMatchObject({ status: "incomplete", texts: [OK] });
    expect(result.codes).toContain("limit");
  });

  it("an endless line keeps the numbers of the lines after it", () => {
    const [{ frame, sip }] = read(`${"SIP/2.0 ".repeat(MB)}\n${BYE}`).sightings;
    expect([frame, sip.text]).toEqual([2, BYE]);
  });
});

describe("damaged logs", () => {
  const logs = [...WHOLE_FORMATS, ...Object.keys(SUMMARY_LOGS)].map((format) =>
    write(exchange([invite(), OK, BYE]), format),
  );
  const edit = fc.record({
    at: fc.nat(),
    drop: fc.nat(60),
    from: fc.constantFrom(...logs),
    take: fc.nat(),
    length: fc.nat(200),
    noise: fc.string({ unit: "binary", maxLength: 3 }),
  });

  it("never crash, and read alike in chunks of any size", () => {
    const property = fc.property(
      fc.constantFrom(...logs),
      fc.array(edit, { maxLength: 6 }),
      fc.integer({ min: 1, max: 500 }),
      (log, edits, chunkSize) => {
        const damaged = edits.reduce((text, { at, drop, from, take, length, noise }) => {
          const [cut, start] = [at % (text.length + 1), take % from.length];
          return text.slice(0, cut) + from.slice(start, start + length) + noise + text.slice(cut + drop);
        }, log);
        const result = read(damaged);
        expect(read(damaged, chunkSize).texts).toEqual(result.texts);
        expect(result.sightings.length > 0 || result.notices.length > 0).toBe(true);
        expect(result.sightings.every(({ time, frame }) => Number.isFinite(time) && frame > 0)).toBe(true);
      },
    );
    fc.assert(property, { seed: 1, numRuns: Number(process.env.IMSCHECK_LOG_FUZZ_RUNS ?? 1500) });
  });
});
