/** ESP (RFC 4303). Only AES-GCM gets a true ICV: nothing that reads these captures has an integrity key. */

import { createCipheriv } from "node:crypto";
import { type Payload, PROTOCOL } from "./ip.js";
import type { WireOptions } from "./options.js";

const CIPHERS = {
  null: { name: "NULL", keyLength: 0, ivLength: 0, block: 4 },
  "aes-cbc": { name: "AES-CBC [RFC3602]", keyLength: 16, ivLength: 16, block: 16 },
  "3des-cbc": { name: "TripleDES-CBC [RFC2451]", keyLength: 24, ivLength: 8, block: 8 },
  "aes-gcm": { name: "AES-GCM with 16 octet ICV [RFC4106]", keyLength: 20, ivLength: 8, block: 4 },
} as const;

const DEFAULT_KEY = Buffer.from("a key for sample traces.");

function keyOf({ key, cipher = "null" }: WireOptions): Buffer {
  return key ?? DEFAULT_KEY.subarray(0, CIPHERS[cipher].keyLength);
}

/** The text of Wireshark's `esp_sa` file for a capture written with these options. */
export function espSaFile(options: WireOptions): string {
  const { cipher = "null", icvLength = 12 } = options;
  const key = cipher === "null" ? "" : `0x${keyOf(options).toString("hex")}`;
  const authentication = cipher === "aes-gcm" ? "NULL" : `ANY ${icvLength * 8} bit authentication [no checking]`;
  return ["IPv4", "IPv6"]
    .map((family) => `"${family}","*","*","*","${CIPHERS[cipher].name}","${key}","${authentication}",""\n`)
    .join("");
}

/** Numbers each association from 1. */
export class EspLayer {
  private readonly sequences = new Map<string, number>();

  constructor(private readonly options: WireOptions) {}

  protect(spi: number, dstAddress: string, inner: Payload): Payload {
    const association = `${spi} ${dstAddress}`;
    const sequence = (this.sequences.get(association) ?? 0) + 1;
    this.sequences.set(association, sequence);
    const header = Buffer.allocUnsafe(8);
    header.writeUInt32BE(spi, 0);
    header.writeUInt32BE(sequence, 4);

    const { block } = CIPHERS[this.options.cipher ?? "null"];
    const padLength = (block - ((inner.bytes.length + 2) % block)) % block;
    const trailer = Buffer.from([...Array.from({ length: padLength }, (_, i) => i + 1), padLength, inner.protocol]);
    const sealed = this.seal(header, Buffer.concat([inner.bytes, trailer]));
    return { protocol: PROTOCOL.esp, bytes: Buffer.concat([header, ...sealed]) };
  }

  private seal(header: Buffer, plain: Buffer): Buffer[] {
    const { cipher = "null", icvLength = 12 } = this.options;
    const icv = Buffer.alloc(icvLength, 0xa5);
    if (cipher === "null") return [plain, icv];
    const key = keyOf(this.options);
    const iv = Buffer.alloc(CIPHERS[cipher].ivLength, header);
    if (cipher === "aes-gcm") {
      const algorithm = key.length === 36 ? "aes-256-gcm" : "aes-128-gcm";
      const gcm = createCipheriv(algorithm, key.subarray(0, -4), Buffer.concat([key.subarray(-4), iv])).setAAD(header);
      return [iv, gcm.update(plain), gcm.final(), gcm.getAuthTag()];
    }
    const algorithm = cipher === "aes-cbc" ? `aes-${key.length * 8}-cbc` : "des-ede3-cbc";
    return [iv, createCipheriv(algorithm, key, iv).setAutoPadding(false).update(plain), icv];
  }
}
