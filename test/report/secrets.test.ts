import { expect, it } from "vitest";
import { maskSecrets } from "../../src/report/privacy/index.js";
import { cause, failingCall, message } from "./fixtures.js";

const quoting = (text) =>
  failingCall({ messages: [message(text)], cause: cause("refused", text) }, { expected: text, observed: text });

it.each([
  [
    'Digest nonce="bm9uY2U=",response="6629fae49393a053",nc=00000001',
    'Digest nonce="bm9uY2U=",response="***",nc=00000001',
  ],
  ["RESPONSE = 6629fae4, qop=auth", "RESPONSE = ***, qop=auth"],
  ['auts="5PYx/uX2+NOT=="', 'auts="***"'],
  ['rspauth="6629fae4"', 'rspauth="***"'],
  ['ck="00112233", ik="44556677"', 'ck="***", ik="***"'],
  ['response=\\"6629fae4\\"', 'response=\\"***\\"'],
  ['response="6629fa', 'response="***'],
  [
    "a=crypto:1 AES_CM_128_HMAC_SHA1_80 inline:a2V5+/==|2^20|1:4;inline:b3RoZXI=",
    "a=crypto:1 AES_CM_128_HMAC_SHA1_80 inline:***|2^20|1:4;inline:***",
  ],
  [
    "a=key-mgmt:mikey AQAFgM0X\r\nk=base64:a2V5\r\na=ice-pwd:asd88fgp",
    "a=key-mgmt:mikey ***\r\nk=base64:***\r\na=ice-pwd:***",
  ],
  ["Proxy-Authorization: Bearer mF_9.B5f", "Proxy-Authorization: Bearer ***"],
  ["<sip:alice:secret@example.com>", "<sip:alice:***@example.com>"],
])("masks %j", (text, masked) => {
  expect(maskSecrets(quoting(text))).toEqual(quoting(masked));
});

it.each([
  'Digest nonce="",response=""',
  "Content-Disposition: inline\r\nRAck: 1 1 INVITE\r\nX-Track=1",
  "<sip:alice@example.com:5060>, <sip:[2001:db8::1]:5060>",
  "response=\r\nContent-Length: 0",
])("leaves %j alone, and copies nothing", (text) => {
  const flow = quoting(text);
  expect(maskSecrets(flow)).toBe(flow);
});
