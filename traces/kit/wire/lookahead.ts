/** An iterable in which one can search ahead of the current item. */
export class Lookahead<T> {
  private readonly source: Iterator<T>;
  private queue: T[] = [];
  private taken = 0;

  constructor(items: Iterable<T>) {
    this.source = items[Symbol.iterator]();
  }

  next(): T | undefined {
    if (this.taken === this.queue.length) return this.pull();
    const item = this.queue[this.taken++];
    if (this.taken * 2 > this.queue.length) [this.queue, this.taken] = [this.queue.slice(this.taken), 0];
    return item;
  }

  find(matches: (item: T) => boolean, distance: number): T | undefined {
    for (let i = this.taken; i < this.taken + distance; i++) {
      const item = this.queue[i] ?? this.pull();
      if (item === undefined) break;
      this.queue[i] = item;
      if (matches(item)) return item;
    }
    return undefined;
  }

  private pull(): T | undefined {
    const result = this.source.next();
    return result.done ? undefined : result.value;
  }
}
