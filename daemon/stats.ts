import type { Field } from '../protocol/escape.js';

/** One line of STATS, and one sample of /metrics when its value is a number. */
export interface Stat {
  /** Dotted words in camel case: `traps.dropped`. */
  name: string;
  value: number | string;
  /** STATS appends their values to the name: `traps.dropped.<reason>.<source>`. */
  labels?: Readonly<Record<string, string>>;
  /** Only ever rises while the daemon runs. */
  counter?: true;
}

export function counter(name: string, value: number, labels?: Record<string, string>): Stat {
  return { name, value, labels, counter: true };
}

export function statField({ name, value, labels = {} }: Stat): Field {
  return [[name, ...Object.values(labels)].join('.'), value];
}

/** Each part keeps its own counters, and is asked for them only when someone looks. */
export class Stats {
  private readonly sources: (() => Iterable<Stat>)[] = [];

  add(source: () => Iterable<Stat>): void {
    this.sources.push(source);
  }

  read(): Stat[] {
    return this.sources.flatMap((source) => [...source()]);
  }
}
