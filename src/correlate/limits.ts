/** Bounds on what correlation keeps, each set above anything real. docs/captures.md lists them. */

export const MAX_OPEN_FLOWS = 100_000;
export const MAX_MESSAGES_PER_FLOW = 20_000;
/** Message text held by all open flows together. */
export const MAX_OPEN_BYTES = 512 * 1024 * 1024;
/** Addresses whose role, access type or registration is remembered. The oldest are forgotten. */
const MAX_REMEMBERED = 100_000;

/** A map that forgets its older half when it is full. */
export class BoundedMap<Key, Value> extends Map<Key, Value> {
  constructor(private readonly capacity = MAX_REMEMBERED) {
    super();
  }

  override set(key: Key, value: Value): this {
    if (this.size >= this.capacity && !this.has(key)) {
      for (const old of this.keys()) {
        if (this.size <= this.capacity / 2) break;
        this.delete(old);
      }
    }
    return super.set(key, value);
  }
}
