/** Wireshark's `esp_sa` file: protocol, source, destination, SPI, cipher, its key, authentication, its key. */

import { readFileSync } from "node:fs";
import { BlockList, isIP } from "node:net";
import { UsageError } from "../../../errors.js";
import { canonicalHost } from "../../../sip/host.js";
import { fileError } from "../../input-error.js";
import { type Cipher, KEY_LENGTHS, NULL_CIPHER } from "./ciphers.js";

export interface KeyEntry {
  matches(src: string, dst: string, spi: number): boolean;
  readonly cipher: Cipher;
}

const MODES: readonly (readonly [RegExp, Cipher["mode"]])[] = [
  [/^NULL/i, "null"],
  [/^AES-CBC/i, "aes-cbc"],
  [/^(?:TripleDES|3DES)/i, "3des-cbc"],
  [/^AES-CTR/i, "aes-ctr"],
  [/^AES-GCM/i, "aes-gcm"],
];

/** No message quotes a field: any of them could be a key in the wrong place. */
export function readKeyFile(path: string): KeyEntry[] {
  const entries = readText(path)
    .split("\n")
    .flatMap((line, index) => {
      const text = line.trim();
      if (text === "" || text.startsWith("#")) return [];
      return parseEntry(text, (problem) => new UsageError(`${path}, line ${index + 1}: ${problem}`));
    });
  if (entries.length === 0) throw new UsageError(`${path}: it holds no ESP keys`);
  return entries;
}

function readText(path: string): string {
  try {
    const bytes = readFileSync(path);
    return bytes.toString(bytes[0] === 0xff ? "utf16le" : "utf8");
  } catch (error) {
    throw new UsageError(`${path}: ${fileError(error).message}`);
  }
}

function parseEntry(line: string, refuse: (problem: string) => Error): KeyEntry {
  const fields = line.split(",").map((field) => field.trim().replace(/^"(.*)"$/, "$1"));
  const [protocol = "", source = "", destination = "", spi = "", algorithm = "", key = ""] = fields;
  if (fields.length < 6 || !/^(?:IPv[46]|Any)$/i.test(protocol)) {
    throw refuse('expected an esp_sa entry: "IPv4","source","destination","SPI","cipher","key","authentication","key"');
  }
  const matchesSrc = addressMatcher(source);
  const matchesDst = addressMatcher(destination);
  if (!matchesSrc || !matchesDst) throw refuse("an address is neither an IP address, a prefix nor a wildcard");
  const matchesSpi = spiMatcher(spi);
  if (!matchesSpi) throw refuse("the SPI is neither a number nor a wildcard");
  const mode = MODES.find(([pattern]) => pattern.test(algorithm))?.[1];
  if (!mode) throw refuse("the cipher is none of NULL, AES-CBC, TripleDES-CBC, AES-CTR and AES-GCM");
  return {
    matches: (src, dst, number) => matchesSpi(number) && matchesSrc(src) && matchesDst(dst),
    cipher: mode === "null" ? NULL_CIPHER : { mode, key: parseKey(key, KEY_LENGTHS[mode], refuse) },
  };
}

/** Hexadecimal after `0x`, and otherwise text in which Wireshark writes odd bytes as `\xNN`. */
function parseKey(text: string, lengths: readonly number[], refuse: (problem: string) => Error): Buffer {
  const digits = /^0x(.*)/i.exec(text)?.[1];
  if (digits !== undefined && !/^[\da-f]*$/i.test(digits)) throw refuse("the key is not hexadecimal after its 0x");
  const unescaped = text.replace(/\\x([\da-f]{2})/gi, (_, hex: string) =>
    String.fromCharCode(Number.parseInt(hex, 16)),
  );
  const key =
    digits === undefined
      ? Buffer.from(unescaped, "latin1")
      : Buffer.from(digits.length % 2 ? `0${digits}` : digits, "hex");
  if (!lengths.includes(key.length))
    throw refuse(`the key has ${key.length} bytes, and this cipher takes ${lengths.join(" or ")}`);
  return key;
}

function spiMatcher(text: string): ((spi: number) => boolean) | undefined {
  if (text === "*" || text === "") return () => true;
  if (/^(?:0x[\da-f]{1,8}|\d{1,10})$/i.test(text)) return (spi) => spi === Number(text);
  if (!/^0x[\da-f*]{8}$/i.test(text)) return undefined;
  const pattern = new RegExp(text.slice(2).replaceAll("*", "."), "i");
  return (spi) => pattern.test(spi.toString(16).padStart(8, "0"));
}

function addressMatcher(text: string): ((address: string) => boolean) | undefined {
  if (text === "*" || text === "") return () => true;
  if (/^[\da-f.:]*\*[\da-f.:*]*$/i.test(text)) {
    // Only the part before the first wildcard is compared. A key that is tried in vain does no harm.
    const prefix = text
      .slice(0, text.indexOf("*"))
      .toLowerCase()
      .replace(/(^|:)0+(?=[\da-f])/g, "$1")
      .replace(/:0?:.*/, ":");
    return (address) => address.startsWith(prefix);
  }
  const [base = "", bits] = text.split("/");
  const family = isIP(base) === 4 ? "ipv4" : "ipv6";
  if (!isIP(base)) return undefined;
  if (bits === undefined) return (address) => address === canonicalHost(base);
  if (!/^\d+$/.test(bits) || Number(bits) > (family === "ipv4" ? 32 : 128)) return undefined;
  const subnet = new BlockList();
  subnet.addSubnet(base, Number(bits), family);
  return (address) => subnet.check(address, family);
}
