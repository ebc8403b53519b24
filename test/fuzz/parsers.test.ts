import { gzipSync } from "node:zlib";
import { describe, expect } from "vitest";
import { createLogReader } from "../../src/ingest/logs/index.js";
import { parseNameAddress, parseVia } from "../../src/sip/fields.js";
import { parseCredentials, parseParameterized } from "../../src/sip/parameters.js";
import { parseSip } from "../../src/sip/parse.js";
import { parseSdp } from "../../src/sip/sdp.js";
import { sameUri, subscriberOf } from "../../src/sip/uri.js";
import { SUMMARY_LOGS, toLog, WHOLE_MESSAGE_LOGS } from "../../traces/kit/logs/index.js";
import { keysFor } from "../ingest/setups.js";
import { fileOf, read } from "../ingest/support.js";
import { fuzz } from "./fuzzer.js";
import {
  mutateBytes,
  mutatePackets,
  mutateText,
  someCall,
  someCapture,
  someDamagedCall,
  someMessage,
} from "./mutations.js";

const LOG_FORMATS = Object.keys({ ...WHOLE_MESSAGE_LOGS, ...SUMMARY_LOGS });

/** An input that is not read to its end says why, and so does one without a message. */
function expectAccounted({ status, notices, sightings }) {
  expect(notices.length > 0 || (status === "complete" && sightings.length > 0)).toBe(true);
  expect(sightings.filter(({ frame, frames, time }) => !frames.includes(frame) || !Number.isFinite(time))).toEqual([]);
}

/** Values are parsed when they are first asked for. */
function askAll(sdp) {
  return [sdp?.origin, sdp?.hasPreconditions, sdp?.media.map((m) => [m.codecs, m.qosLines, m.connection, m.direction])];
}

describe("damaged input never crashes", () => {
  fuzz("the capture readers", 150, async (random) => {
    const { setup, packets } = someCapture(random);
    const damage = (bytes) => random.repeat(bytes, 3, (current) => mutateBytes(random, current, 120));
    const file = fileOf(packets, { ...setup, format: random.pick(["pcap", "pcap-modified", "pcapng", "pcapng"]) });
    expectAccounted(await read(random.below(8) ? damage(file) : damage(gzipSync(file))));
  });

  fuzz("the network decoders", 200, async (random) => {
    const { setup, packets } = someCapture(random, random.below(2) ? someCall(random) : someDamagedCall(random));
    const damaged = random.repeat(packets, 40, (current) => mutatePackets(random, current));
    const snapLength = random.below(6) ? undefined : 1 + random.below(600);
    const input = await read(fileOf(damaged, { ...setup, snapLength }), keysFor(setup));
    expectAccounted(input);
    expect(input.packets).toBe(damaged.length);
  });

  fuzz("the SIP parser", 500, (random) => {
    const text = random.repeat(someMessage(random), 8, (current) => mutateText(random, current));
    const message = parseSip(text, { cut: random.below(4) === 0 });
    for (const field of ["from", "to", "contact", "via", "parts", "label"]) Reflect.get(message, field);
    askAll(message.sdp);
    for (const { name, value } of message.headers.slice(0, 100)) {
      for (const parse of [parseNameAddress, parseVia, parseCredentials, parseParameterized]) parse(value);
      subscriberOf(parseNameAddress(message.list(name)[0] ?? "").uri);
      sameUri(parseNameAddress(value).uri, message.startLine.requestUri);
    }
    expect(text.endsWith(message.body)).toBe(true);
  });

  fuzz("the SDP parser", 500, (random) => {
    const { body } = parseSip(someCall(random).find(({ payload }) => payload.includes("\nm=")).payload);
    const text = random.repeat(body, 8, (current) => mutateText(random, current));
    const sdp = parseSdp(text);
    askAll(sdp);
    expect(sdp.media).toHaveLength(text.split("\n").filter((line) => line.startsWith("m=")).length);
  });

  fuzz("the log readers", 150, (random) => {
    const log = toLog(someCall(random), random.pick(LOG_FORMATS)).toString("latin1");
    const text = random.repeat(log, 12, (current) => mutateText(random, current));
    const bytes = Buffer.from(text, random.pick(["latin1", "latin1", "utf8", "utf16le"]));
    const sightings = [];
    const reader = createLogReader((sighting) => sightings.push(sighting));
    const size = 1 + random.below(9000);
    for (let at = 0; at < bytes.length; at += size) reader.push(bytes.subarray(at, at + size));
    expectAccounted({ ...reader.end(), sightings });
  });
});
