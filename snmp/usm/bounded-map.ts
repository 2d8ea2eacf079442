/** A map that forgets its least recently used entry once it is full. */
export class BoundedMap<Value> {
  private readonly entries: Map<string, Value> = new Map();
  private latest: string = '';

  constructor(private readonly capacity: number) {}

  get(key: string): Value | undefined {
    const value = this.entries.get(key);
    if (value !== undefined && key !== this.latest) this.set(key, value);
    return value;
  }

  set(key: string, value: Value): void {
    this.entries.delete(key);
    this.entries.set(key, value);
    this.latest = key;
    if (this.entries.size <= this.capacity) return;
    const [oldest = ''] = this.entries.keys();
    this.entries.delete(oldest);
  }
}
