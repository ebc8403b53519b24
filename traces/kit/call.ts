import { type Content, Exchange, type Sent } from "./exchange.js";
import type { Phone, Side } from "./phone.js";
import { SdpAuthor } from "./sdp.js";

/** An exchange with session descriptions, and the transactions that calls are made of. */
export class Call extends Exchange {
  readonly sdp: Record<Side, SdpAuthor>;

  constructor(phone: Phone, peer?: string) {
    super(phone, peer);
    this.sdp = { ue: new SdpAuthor(phone, "ue"), network: new SdpAuthor(phone, "network") };
  }

  /** A reliable provisional response, its PRACK and the 200 for that. */
  progress(invite: Sent, status: number, content: Content = {}): void {
    this.respond(this.prack(this.respond(invite, status, { ...content, reliable: true })), 200);
  }

  /** A final response and its ACK. */
  conclude(invite: Sent, status: number, content: Content = {}): void {
    this.ack(this.respond(invite, status, content));
  }

  /** A re-INVITE that is accepted at once. */
  reInvite(sender: Side, offer: Content, answer: Content): void {
    const invite = this.request(sender, "INVITE", offer);
    this.respond(invite, 100);
    this.conclude(invite, 200, answer);
  }

  release(sender: Side, content: Content = {}): void {
    this.respond(this.request(sender, "BYE", content), 200);
  }
}
