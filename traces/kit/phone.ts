/** An invented phone, its P-CSCF and the link between them. Addresses are from RFC 3849 and RFC 5737. */

import type { Socket, Transmission } from "./transmission.js";

export type Side = "ue" | "network";

export const HOME_DOMAIN = "ims.example.net";
export const SERVICE_ROUTE = `<sip:orig@scscf.${HOME_DOMAIN};lr>`;
export const MMTEL_TAG = '+g.3gpp.icsi-ref="urn%3Aurn-7%3A3gpp-service.ims.icsi.mmtel"';
/** 2025-03-04 10:00:00 UTC. */
export const START = 1_741_082_400;

const ACCESS_INFO = {
  eps: "3GPP-E-UTRAN-FDD;utran-cell-id-3gpp=001010001000019B",
  "5gs": "3GPP-NR-TDD;utran-cell-id-3gpp=00101000001000000A1B",
  wlan: "IEEE-802.11;i-wlan-node-id=00005e005301",
  fixed: 'ADSL;dsl-location="line-17"',
} as const;

export interface PhoneOptions {
  /** Sets the phone's number, address and SPIs apart from those of the others in a trace. */
  readonly id?: number;
  readonly access?: keyof typeof ACCESS_INFO;
  /** By default IPsec, and Digest on fixed access. */
  readonly security?: "ipsec" | "giba" | "digest";
  readonly transport?: "UDP" | "TCP";
  readonly ipVersion?: 4 | 6;
  readonly userAgent?: string;
  readonly start?: number;
  /** The network answers each INVITE and BYE of the UE with a 407 first. */
  readonly isChallenged?: boolean;
}

/** One end's ports and SPIs (TS 33.203 7.1). */
interface Protected {
  readonly portC: number;
  readonly portS: number;
  readonly spiC: number;
  readonly spiS: number;
}

export class Phone {
  /** All that has crossed the link, in the order of sending. Media may be out of time order: see `timeline`. */
  readonly transmissions: Transmission[] = [];
  readonly id: number;
  readonly number: string;
  readonly access: keyof typeof ACCESS_INFO;
  readonly security: "ipsec" | "giba" | "digest";
  readonly userAgent: string;
  readonly isChallenged: boolean;
  readonly address: Record<Side, string>;
  readonly associations: Record<Side, Protected>;
  transport: "UDP" | "TCP";
  accessInfo: string;
  /** Whether messages use the security associations. A registration turns this off for its first round. */
  isProtected: boolean;
  time: number;
  private serial = 0;

  constructor(options: PhoneOptions = {}) {
    const { id = 1, access = "eps", ipVersion = 6 } = options;
    this.id = id;
    this.number = `+1555555${String(100 + id).padStart(4, "0")}`;
    this.access = access;
    this.accessInfo = ACCESS_INFO[access];
    this.security = options.security ?? (access === "fixed" ? "digest" : "ipsec");
    this.isProtected = this.security === "ipsec";
    this.userAgent = options.userAgent ?? "ExamplePhone/1.0";
    this.isChallenged = options.isChallenged ?? false;
    this.transport = options.transport ?? "UDP";
    this.time = options.start ?? START;
    this.address =
      ipVersion === 6
        ? { ue: `2001:db8:${id.toString(16)}::10`, network: "2001:db8::1" }
        : { ue: `192.0.2.${9 + id}`, network: "198.51.100.1" };
    this.associations = {
      ue: { portC: 50_001, portS: 50_002, spiC: 1_000_000 + id * 8, spiS: 1_000_001 + id * 8 },
      network: { portC: 6101, portS: 6102, spiC: 1_000_002 + id * 8, spiS: 1_000_003 + id * 8 },
    };
  }

  get identity(): string {
    return `sip:${this.number}@${HOME_DOMAIN}`;
  }

  /** A side's host and server port, as Via, Contact and Route give them. */
  hostPort(side: Side): string {
    const address = this.address[side];
    return `${address.includes(":") ? `[${address}]` : address}:${this.isProtected ? this.associations[side].portS : 5060}`;
  }

  /** A side's Security-Client or Security-Server value. */
  securityMechanism(side: Side): string {
    const { portC, portS, spiC, spiS } = this.associations[side];
    return `ipsec-3gpp;alg=hmac-sha-1-96;ealg=null;prot=esp;mod=trans;spi-c=${spiC};spi-s=${spiS};port-c=${portC};port-s=${portS}`;
  }

  /** A token that this phone's trace has not used yet. */
  fresh(prefix: string): string {
    return `${prefix}${this.id}x${++this.serial}`;
  }

  wait(seconds: number): void {
    this.time += seconds;
  }

  /** Puts a SIP message on the link, 40 ms after the one before. */
  send(sender: Side, text: string): Transmission {
    this.wait(0.04);
    const receiver = sender === "ue" ? "network" : "ue";
    // Over TCP a response returns on its request's connection. Over UDP all goes from client port to server port.
    const isReturning = this.transport === "TCP" && text.startsWith("SIP/");
    const socket = (side: Side, isServer: boolean): Socket => {
      const { portC, portS } = this.associations[side];
      const plainPort = isServer || this.transport === "UDP" ? 5060 : portC - 1000;
      return { address: this.address[side], port: this.isProtected ? (isServer ? portS : portC) : plainPort };
    };
    const transmission: Transmission = {
      time: Math.round(this.time * 1e6) / 1e6,
      src: socket(sender, isReturning),
      dst: socket(receiver, !isReturning),
      transport: this.transport,
      uplink: sender === "ue",
      payload: text,
      spi: this.isProtected ? this.associations[receiver][isReturning ? "spiC" : "spiS"] : undefined,
    };
    this.transmissions.push(transmission);
    return transmission;
  }
}

/** The traffic of several phones, in the order of time. */
export function timeline(...phones: readonly Phone[]): Transmission[] {
  return phones.flatMap((phone) => phone.transmissions).sort((a, b) => a.time - b.time);
}
