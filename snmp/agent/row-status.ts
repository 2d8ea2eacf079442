import type { SnmpValue, Varbind } from '../codec/types.js';
import type { IndexValue } from '../mib/table-index.js';
import { OidMap } from './oid-map.js';
import type { AgentRequest } from './request.js';
import type { RowSource } from './rows.js';
import { type Change, StatusError, blaming } from './subtree.js';
import type { Column } from './table.js';
import { Value } from './values.js';

export const RowStatus = {
  active: 1,
  notInService: 2,
  notReady: 3,
  createAndGo: 4,
  createAndWait: 5,
  destroy: 6,
} as const;

/** RFC 2579 suggests five minutes for a manager to finish a row. */
const DRAFT_MS = 5 * 60_000;
const MOST_DRAFTS = 1000;

/** What one SET holds for one row, by column number. */
export type Cells = Map<number, Varbind>;
type Values = ReadonlyMap<number, SnmpValue>;

/** The table's own rows are the active ones. Rows that are notReady or notInService never reach it. */
export interface RowStatusOptions<Row> {
  column: number;
  /** Whether a row with this index may be created now. */
  canCreate?(index: IndexValue[]): boolean;
  /** Returns the change that adds the row. `values` has every settable column. */
  create(index: IndexValue[], values: Values, request: AgentRequest): Change;
  destroy(index: IndexValue[], row: Row, request: AgentRequest): Change;
}

interface Draft {
  values: Values;
  expires: number;
}

/** The state table of RowStatus (RFC 2579). */
export class RowLifecycle<Row> {
  static readonly column: Column<unknown> = {
    read: () => Value.integer(RowStatus.active),
    accepts: { type: 'Integer', oneOf: Object.values(RowStatus).filter((status) => status !== RowStatus.notReady) },
  };

  private readonly drafts: OidMap<Draft> = new OidMap();
  private readonly settable: [number, Column<Row>][];

  constructor(
    private readonly options: RowStatusOptions<Row>,
    private readonly rows: RowSource<Row>,
    columns: ReadonlyMap<number, Column<Row>>,
  ) {
    this.settable = [...columns].filter(([, column]) => column.accepts);
  }

  after(suffix: string): string | undefined {
    return this.drafts.after(suffix);
  }

  draftCell(number: number, suffix: string): SnmpValue | undefined {
    const values = this.draft(suffix)?.values;
    if (!values || number !== this.options.column) return values?.get(number);
    return Value.integer(this.isComplete(values) ? RowStatus.notInService : RowStatus.notReady);
  }

  /** Undefined when the row is active and stays so, which leaves the cells to their columns. */
  prepare(suffix: string, cells: Cells, request: AgentRequest): Change[] | undefined {
    const status = cells.get(this.options.column);
    const [first] = cells.values();
    const oid = (status ?? first)?.oid ?? '';
    const wanted = status && Number(status.value);
    const row = this.rows.get(suffix);
    if (row !== undefined && (wanted === undefined || wanted === RowStatus.active)) return undefined;
    const index = this.rows.decode(suffix);
    if (!index) throw new StatusError('noCreation', oid);
    const given: Values = new Map([...cells].filter(([number]) => number !== this.options.column));
    const changes = (): Change[] =>
      row === undefined
        ? this.fromInactive({ suffix, index, wanted, given, request })
        : this.fromActive(row, { suffix, index, wanted, given, request });
    return [blaming(oid, () => together(changes()))];
  }

  private fromActive(row: Row, { suffix, index, wanted, given, request }: Step): Change[] {
    if (wanted !== RowStatus.destroy && wanted !== RowStatus.notInService) throw new StatusError('inconsistentValue');
    const kept = new Map([...this.valuesBy((column) => column.read(row)), ...given]);
    const draft = this.keep(suffix, wanted === RowStatus.notInService ? kept : undefined);
    return [this.options.destroy(index, row, request), draft];
  }

  private fromInactive({ suffix, index, wanted, given, request }: Step): Change[] {
    if (wanted === RowStatus.destroy) return [this.keep(suffix, undefined)];
    const draft = this.draft(suffix);
    const creates = wanted === RowStatus.createAndGo || wanted === RowStatus.createAndWait;
    if (!draft && wanted === undefined) throw new StatusError('inconsistentName');
    if (creates === (draft !== undefined)) throw new StatusError('inconsistentValue');
    if (this.options.canCreate?.(index) === false) throw new StatusError('inconsistentName');
    const values = new Map([...(draft?.values ?? this.valuesBy((column) => column.initial)), ...given]);
    if (wanted === undefined || wanted === RowStatus.createAndWait) return [this.keep(suffix, values)];
    if (!this.isComplete(values)) throw new StatusError('inconsistentValue');
    if (wanted === RowStatus.notInService) return [this.keep(suffix, values)];
    return [this.options.create(index, values, request), this.keep(suffix, undefined)];
  }

  private valuesBy(find: (column: Column<Row>) => SnmpValue | undefined): Values {
    const values = new Map<number, SnmpValue>();
    for (const [number, column] of this.settable) {
      const value = find(column);
      if (value) values.set(number, value);
    }
    return values;
  }

  private isComplete(values: Values): boolean {
    return this.settable.every(([number]) => values.has(number));
  }

  private draft(suffix: string): Draft | undefined {
    const draft = this.drafts.get(suffix);
    if (!draft || draft.expires > performance.now()) return draft;
    this.drafts.delete(suffix);
    return undefined;
  }

  private keep(suffix: string, values: Values | undefined): Change {
    const before = this.draft(suffix);
    if (values && !before && this.drafts.keys().filter((each) => this.draft(each)).length >= MOST_DRAFTS) {
      throw new StatusError('resourceUnavailable');
    }
    const put = (draft: Draft | undefined): unknown =>
      draft ? this.drafts.set(suffix, draft) : this.drafts.delete(suffix);
    return { commit: () => put(values && { values, expires: performance.now() + DRAFT_MS }), undo: () => put(before) };
  }
}

interface Step {
  suffix: string;
  index: IndexValue[];
  /** The RowStatus that was sent, if one was. */
  wanted: number | undefined;
  given: Values;
  request: AgentRequest;
}

/** Only the first of the changes can fail. */
function together(changes: Change[]): Change {
  const commit = async (): Promise<void> => {
    for (const change of changes) await change.commit();
  };
  const undo = async (): Promise<void> => {
    for (const change of changes.toReversed()) await change.undo?.();
  };
  return changes.every((change) => change.undo) ? { commit, undo } : { commit };
}
