import { refuse } from '../../daemon/config/fields.js';
import { suggest } from '../../protocol/suggest.js';
import type { Oid } from '../../snmp/index.js';
import type { Mib } from '../../snmp/mib/index.js';
import { attempt, type Complain, type KeyPath } from '../config/places.js';
import type { PartConfig, RuleConfig, ValueConfig } from '../config/profile.js';
import { compileDeeds } from '../deed.js';
import { resolveColumn, resolveInstance } from '../objects.js';
import { Assembler } from './assembler.js';
import type { Input, Part, Rule } from './part.js';

/** A row's masks are 32-bit integers. */
const MOST_COLUMNS = 31;
const MOST_RULES = 100;
const TABLE_KEYS = ['rows', 'name', 'namePattern', 'describe'] as const;

class PartCompiler {
  private readonly isTable: boolean;
  private readonly names: string[];
  private readonly assembler: Assembler;
  private counters: number = 0;

  constructor(
    private readonly config: PartConfig,
    private readonly mib: Mib,
    private readonly complain: Complain,
  ) {
    this.isTable = config.token.endsWith('.*');
    this.names = [config.values, config.facts, config.formulas].flatMap((group) => Object.keys(group));
    this.assembler = new Assembler(this.names.length);
  }

  compile(profile: string): Part {
    const { config, assembler, isTable } = this;
    const inputs = (['values', 'facts'] as const).flatMap((group) =>
      Object.entries(config[group]).map(([name, value]) => this.input(group, name, value)),
    );
    for (const [name, text] of Object.entries(config.formulas)) {
      this.attempt(['formulas', name], () => assembler.formula(name, text));
    }
    const columns = inputs.flatMap((input) => (input.polled ? input.oids.map((oid) => ({ oid, input })) : []));
    this.checkShape(columns.length);

    const values = assembler.values.map((value) => ({ ...value, unit: config.units[value.name] ?? '' }));
    const shown = this.slots('show', config.show ?? this.names.filter((name) => !Object.hasOwn(config.facts, name)));
    const info = new Map(
      Object.entries(config.info).map(([name, { oid, sum }]) => [
        name,
        { oids: this.objects(['info', name], oid), sum },
      ]),
    );
    const rowColumns = config.rows.length > 0 ? this.objects(['rows'], config.rows) : columns.map(({ oid }) => oid);
    const nameColumns = this.objects(['name'], config.name);
    const descriptionColumns = this.objects(['describe'], config.describe);
    const deeds = compileDeeds(config, this.mib, this.complain, isTable);
    const resolved = [inputs, [...info], rowColumns, nameColumns, descriptionColumns, deeds];
    const informationals = [
      ...(isTable ? ['index', 'name'] : []),
      ...info.keys(),
      ...shown.map((slot) => this.names[slot] ?? ''),
    ];
    const ownColumns = [...rowColumns, ...columns.map(({ oid }) => oid)];
    return {
      profile,
      kind: config.token.replace('.*', ''),
      isTable,
      signature: JSON.stringify([profile, config, resolved], plainValue),
      values,
      inputs,
      columns,
      counters: this.counters,
      rowColumns,
      indexColumn: rowColumns.slice(0, 1).find((oid) => this.isIndex(oid)),
      nameColumns,
      namePattern: expression(config.namePattern),
      description: config.description,
      descriptionColumns,
      entries: isTable ? [...new Set(ownColumns.map((oid) => oid.slice(0, oid.lastIndexOf('.') + 1)))] : [],
      discontinuity: this.slot(['discontinuity'], config.discontinuity),
      where: this.filter('where'),
      waitFor: this.filter('waitFor'),
      idle: config.idle,
      rules: config.status.map((rule, position) => this.rule(rule, ['status', String(position)])),
      thresholds: new Map(Object.entries(config.thresholds)),
      shown,
      series: config.series ? this.slots('series', config.series) : shown.filter((slot) => !values[slot]?.labels),
      info,
      informationals: [...new Set(informationals)],
      deeds,
      ...assembler.finish(),
    };
  }

  private attempt<Result>(path: KeyPath, work: () => Result): Result | undefined {
    return attempt(this.complain, path, work);
  }

  private isIndex(oid: Oid): boolean {
    const column = this.mib.at(oid);
    return (
      column !== undefined &&
      this.mib
        .indexOf(column)
        ?.map(({ name }) => name)
        .join() === column.name
    );
  }

  private checkShape(columns: number): void {
    const { config, names, complain } = this;
    const twice = names.find((name, slot) => names.indexOf(name) !== slot);
    if (twice) complain([], `"${twice}" names two values; each must differ`);
    if (Object.keys(config.values).length === 0) complain(['values'], 'is empty; a part needs something to poll');
    if (columns > MOST_COLUMNS) complain(['values'], `may have at most ${MOST_COLUMNS} OIDs; split the part in two`);
    if (config.status.length > MOST_RULES) complain(['status'], `may have at most ${MOST_RULES} rules`);
    if (config.status.slice(0, -1).some(({ when }) => when === undefined))
      complain(['status'], 'only the last rule may be without "when"');
    for (const key of ['thresholds', 'units'] as const) this.slots(key, Object.keys(config[key]));
    for (const key of this.isTable ? [] : TABLE_KEYS) {
      if (config[key]?.length) complain([key], `is for tables; write the token as "${config.token}.*"`);
    }
  }

  private objects(path: KeyPath, names: readonly string[], areColumns: boolean = this.isTable): Oid[] {
    const resolve = areColumns ? resolveColumn : resolveInstance;
    return names.flatMap((name) => this.attempt(path, () => resolve(this.mib, name)) ?? []);
  }

  private slot(path: KeyPath, name: string | undefined): number {
    const { names } = this;
    if (name === undefined || names.includes(name)) return names.indexOf(name ?? '');
    this.complain(
      path,
      `"${name}" is not a value of this part; ${suggest(name, names, `there are ${names.join(', ')}`)}`,
    );
    return -1;
  }

  private slots(key: string, names: readonly string[]): number[] {
    return names.map((name) => this.slot([key], name));
  }

  private input(group: 'values' | 'facts', name: string, value: ValueConfig): Input {
    const { rate, take, via, matches } = value;
    const path = [group, name];
    const polled = group === 'values';
    this.attempt(path, () => {
      if (rate && !polled) refuse('a rate must be polled; move it to "values"');
      if (rate && (matches ?? value.labels)) refuse('a rate cannot have "matches" or "labels"');
      if (value.most !== undefined && !rate) refuse('"most" goes only with "rate"');
      if (via !== undefined && (polled || !this.isTable)) refuse('"via" goes only with the facts of a table');
      if (take && this.isTable) refuse('"take" is for single parts; a table has a value for each row');
      if (!take && Object.keys(value.rows).length > 0) refuse('"rows" goes only with "take"');
    });
    const oids = this.objects(path, value.oid, this.isTable || take !== undefined);
    const own = value.labels && new Map(Object.entries(value.labels).map(([label, number]) => [number, label]));
    const isPlain =
      !rate && matches === undefined && value.scale === 1 && !['sum', 'average', 'count'].includes(take ?? '');
    const labels = own ?? (isPlain ? this.mib.describe(oids[0] ?? '').syntax?.labels : undefined);
    return {
      slot: this.assembler.input(name, labels, polled),
      oids,
      polled,
      counter: rate ? this.counters++ : -1,
      scale: value.scale,
      most: this.slot(path, value.most),
      unsigned: value.unsigned,
      labels,
      matches: expression(matches),
      via: via === undefined ? undefined : this.objects(path, [via], true)[0],
      take,
      filters: Object.entries(value.rows).flatMap(([column, pattern]) =>
        this.objects(path, [column], true).map((oid) => [oid, new RegExp(pattern, 'i')] as const),
      ),
    };
  }

  private filter(key: 'where' | 'waitFor'): number {
    const text = this.config[key];
    return text === undefined ? -1 : (this.attempt([key], () => this.assembler.filter(text)) ?? -1);
  }

  private rule({ when, is, reason }: RuleConfig, path: KeyPath): Rule {
    // Without a reason of its own, a rule gives the values that it looks at. A healthy token's reason stays the same.
    const named = [
      ...new Set((when ?? this.config.status.map((rule) => rule.when ?? '').join(' ')).match(/[a-z]\w*/gi)),
    ];
    const readings = named.filter((name) => this.names.includes(name)).map((name) => `${name} is {${name}}`);
    const template = reason ?? (is === 'UP' ? 'healthy' : readings.join(', ') || 'its profile says so');
    const pieces = template.split(/\{(\w+)\}/).map((piece, at) => (at % 2 === 0 ? piece : this.slot(path, piece)));
    const condition = when === undefined ? undefined : this.attempt(path, () => this.assembler.condition(when));
    return { when: condition, status: is, reason: pieces.filter((piece) => piece !== '') };
  }
}

function expression(source: string | undefined): RegExp | undefined {
  return source === undefined ? undefined : new RegExp(source, 'i');
}

function plainValue(_key: string, value: unknown): unknown {
  return typeof value === 'bigint' ? String(value) : value instanceof Map ? [...value] : value;
}

/** The part is of no use if there was a complaint. */
export function compilePart(profile: string, config: PartConfig, mib: Mib, complain: Complain): Part {
  return new PartCompiler(config, mib, complain).compile(profile);
}
