import { espSaFile } from "../../traces/kit/wire/index.js";
import { save } from "./support.js";

const LINKS = ["vlan", "qinq", "pppoe", "mpls", "sll", "sll2", "raw", "loopback", "pktap"];
const TUNNELS = ["gtp", "gtp-extended", "ipip", "gre", "erspan2", "erspan3", "vxlan", "esp", "esp-udp"];

/** Ways to capture the same packets, sockets and all. */
export const SETUPS = [
  {},
  ...["pcap", "pcap-ns", "pcap-modified", "pcapng"].map((format) => ({ format, bigEndian: true })),
  ...["pcap-ns", "pcap-modified", "pcapng"].map((format) => ({ format })),
  ...LINKS.map((link) => ({ link })),
  ...TUNNELS.map((tunnel) => ({ tunnels: [tunnel] })),
  ...["aes-cbc", "3des-cbc", "aes-gcm"].map((cipher) => ({ cipher })),
  { icvLength: 16 },
  { cipher: "aes-cbc", icvLength: 16, tunnels: ["esp-udp"] },
  { link: "qinq", tunnels: ["gtp", "erspan2", "vxlan"] },
  { mtu: 200 },
  { tunnels: ["gtp"], tunnelMtu: 200 },
  { tunnels: ["gtp"], mtu: 300, tunnelMtu: 200, cipher: "aes-cbc" },
  { segmentSize: 100, initialSequence: 2 ** 32 - 200 },
  { handshake: false },
];

export const CARRIERS = [{ carrier: "sctp" }, { carrier: "sctp", segmentSize: 100 }, { carrier: "websocket" }];

export const WITHOUT_SOCKETS = [{ link: "exported-pdu" }, { link: "scat" }];

/** Wireshark looks for the file under this name. */
export function keysFor(setup) {
  const path = save(setup.cipher ? espSaFile(setup) : "", "esp_sa");
  return setup.cipher ? { espKeys: path } : {};
}
