/** Messages that belong to an open conversation although their Call-ID is new. */

import type { Sighting } from "../ingest/types.js";
import { parseParameterized } from "../sip/parameters.js";
import type { Conversation } from "./conversation.js";
import { retryAfter } from "./lifetime.js";

export class Companions {
  /** Each index maps a key to the latest open conversation that has it. */
  private readonly index = new Map<string, Conversation>();
  private readonly keys = new Map<Conversation, Set<string>>();

  /** The conversation that `sighting`, the first of its Call-ID, carries on. */
  find(sighting: Sighting): Conversation | undefined {
    const { sip, src } = sighting;
    // TS 24.229 5.1.1.3: the subscription to the reg event is part of registering.
    if (sip.method === "SUBSCRIBE" && parseParameterized(sip.value("event") ?? "").token === "reg") {
      return this.index.get(`registration ${src.address}`);
    }
    if (sip.method !== undefined && sip.toTag === undefined && sip.method !== "CANCEL") return undefined;
    const byTag = this.index.get(`tag ${sip.fromTag}`) ?? this.index.get(`tag ${sip.toTag}`);
    return byTag && isStray(sighting, byTag) ? byTag : undefined;
  }

  /** Told of each new message, after it has joined `conversation`. */
  observe(sighting: Sighting, conversation: Conversation): void {
    const { sip, src, dst } = sighting;
    if (conversation.messages.length === 1 && sip.fromTag) this.link(`tag ${sip.fromTag}`, conversation);
    if (sip.method === "REGISTER") this.link(`registration ${src.address}`, conversation);
    else if (sip.status >= 400 && retryAfter(sip) !== undefined) this.link(`refused ${dst.address}`, conversation);
    else if (sip.method === "INVITE" && sip.toTag === undefined) this.noteRetry(sighting);
  }

  forget(conversation: Conversation): void {
    for (const key of this.keys.get(conversation) ?? [])
      if (this.index.get(key) === conversation) this.index.delete(key);
    this.keys.delete(conversation);
  }

  private noteRetry(invite: Sighting): void {
    const key = `refused ${invite.src.address}`;
    const refused = this.index.get(key);
    if (!refused) return;
    refused.nextInvites ??= new Map();
    refused.nextInvites.set(invite.src.address, invite);
    this.index.delete(key);
  }

  private link(key: string, conversation: Conversation): void {
    this.index.set(key, conversation);
    const keys = this.keys.get(conversation);
    if (keys) keys.add(key);
    else this.keys.set(conversation, new Set([key]));
  }
}

/** A message with a wrong or unseen Call-ID: its branch or both its tags, and its hop, are those of an open flow. */
function isStray({ sip, src, dst }: Sighting, { messages, lifetime }: Conversation): boolean {
  if (lifetime.isSettled) return false;
  return messages.slice(-32).some(({ sighting: known }) => {
    const isSameWay = known.src.address === src.address && known.dst.address === dst.address;
    const isReverse = known.src.address === dst.address && known.dst.address === src.address;
    if (sip.method === undefined || sip.method === "CANCEL") {
      const isItsRequest =
        known.sip.method !== undefined && sip.branch !== undefined && known.sip.branch === sip.branch;
      return isItsRequest && known.sip.cseq?.number === sip.cseq?.number && (sip.method ? isSameWay : isReverse);
    }
    const tags = [known.sip.fromTag, known.sip.toTag];
    return (
      (isSameWay || isReverse) && sip.fromTag !== sip.toTag && tags.includes(sip.fromTag) && tags.includes(sip.toTag)
    );
  });
}
