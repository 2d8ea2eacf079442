import type { Oid, Varbind } from '../../snmp/index.js';
import type { Take } from '../config/profile.js';
import { isPresent } from '../objects.js';
import type { Agent } from '../polling/agent.js';
import type { Input, Part } from '../profiles/part.js';
import { Columns } from './columns.js';
import { inputNumber, RowValues } from './row-values.js';
import type { Discovery, Source } from './source.js';

/** The instances that one input is made of. */
type Instances = readonly (readonly [Input, readonly Oid[]])[];

const COMBINE: Readonly<Record<Take, (numbers: number[]) => number>> = {
  first: ([first = NaN]) => first,
  sum: (numbers) => numbers.reduce((a, b) => a + b),
  average: (numbers) => numbers.reduce((a, b) => a + b) / numbers.length,
  min: (numbers) => numbers.reduce((a, b) => Math.min(a, b)),
  max: (numbers) => numbers.reduce((a, b) => Math.max(a, b)),
  count: (numbers) => numbers.length,
};

function store(values: RowValues, input: Input, varbinds: readonly Varbind[], agent: Agent): void {
  const [only] = varbinds;
  values.now = performance.now();
  if (input.counter >= 0 && varbinds.length === 1 && only?.type === 'Counter64') {
    return values.count(0, input, { hi: Number(only.value >> 32n), lo: Number(only.value & 0xffff_ffffn) }, true);
  }
  const numbers = varbinds.filter(isPresent).map((varbind) => inputNumber(input, varbind, agent.wording));
  const isKnown = input.take === 'count' || (numbers.length > 0 && numbers.length === varbinds.length);
  // A sum of counters falls when any one wraps, and by how much cannot be told.
  values.set(0, input, isKnown ? COMBINE[input.take ?? 'first'](numbers) : NaN, varbinds.length > 1);
}

/** A part with one token, such as `cpu`: scalars, or columns combined. It is a table of one row. */
class SingleSource implements Source {
  outdated: boolean = false;
  readonly oids: readonly Oid[];

  constructor(
    private readonly agent: Agent,
    readonly values: RowValues,
    private readonly instances: Instances,
  ) {
    this.oids = instances.flatMap(([, oids]) => oids);
  }

  async read(): Promise<undefined> {
    const varbinds = await this.agent.session.get(this.oids);
    // Which rows there are to count shows only in a walk.
    this.outdated = !varbinds.every(isPresent) || this.instances.some(([{ take }]) => take === 'count');
    for (const [input, oids] of this.instances) store(this.values, input, varbinds.splice(0, oids.length), this.agent);
  }

  isUnread(): boolean {
    return false;
  }

  review(): Promise<boolean> {
    return Promise.resolve(true);
  }

  continues(_row: number, old: Source): boolean {
    return old instanceof SingleSource && old.oids.join() === this.oids.join();
  }

  indexOf(): string {
    return '';
  }

  rowConcerned({ oid }: Varbind): number {
    return this.oids.includes(oid) ? 0 : -1;
  }
}

function cellsTaken(input: Input, columns: Columns, agent: Agent): Varbind[] {
  const passes = (index: string): boolean =>
    input.filters.every(([column, pattern]) => pattern.test(agent.wording.text(columns.cells(column).get(index))));
  const candidates = input.oids.map((oid) => [...columns.cells(oid)].filter(([index]) => passes(index)));
  const cells = candidates.find((found) => found.length > 0) ?? [];
  return cells.slice(0, input.take === 'first' ? 1 : undefined).map(([, cell]) => cell);
}

/** Undefined when the device has none of the part's polled values. */
export async function discoverSingle(part: Part, agent: Agent): Promise<Discovery | undefined> {
  const columns = new Columns(agent);
  const values = new RowValues(part, 1);
  const instances: [Input, Oid[]][] = [];
  for (const polled of [true, false]) {
    const inputs = part.inputs.filter((input) => input.polled === polled);
    const scalars = inputs.flatMap(({ oids, take }) => (take ? [] : oids));
    const found = scalars.length > 0 ? (await agent.session.get(scalars)).filter(isPresent) : [];
    await columns.read(
      inputs.flatMap(({ oids, take, filters }) => (take ? [...oids, ...filters.map(([oid]) => oid)] : [])),
    );
    // Some of a column's rows would give a wrong total.
    for (const failure of columns.failures.values()) throw failure;
    for (const input of inputs) {
      const readable = found.filter(({ oid, type }) => input.oids.includes(oid) && type !== 'Invalid');
      const varbinds = input.take ? cellsTaken(input, columns, agent) : readable.slice(0, 1);
      if (input.counter < 0) store(values, input, varbinds, agent);
      if (polled) instances.push([input, varbinds.map(({ oid }) => oid)]);
    }
    const hasRows = (input: Input): boolean =>
      input.take === 'count' && input.oids.some((oid) => columns.cells(oid).size > 0);
    if (!instances.some(([input, oids]) => oids.length > 0 || hasRows(input))) return undefined;
  }
  const rows = [{ name: '', description: part.description ?? '', listed: true }];
  return { source: new SingleSource(agent, values, instances), rows, partial: undefined };
}
