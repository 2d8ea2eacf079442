import { compareOids, type Oid, type Varbind } from '../../snmp/index.js';
import { numberIn } from '../objects.js';
import type { Agent } from '../polling/agent.js';
import type { Input, Part } from '../profiles/part.js';
import { Columns } from './columns.js';
import { identifyRow } from './row-identity.js';
import { RowIndex } from './row-index.js';
import { inputNumber, RowValues } from './row-values.js';
import type { Discovery } from './source.js';
import { Note, TableShape } from './table-shape.js';
import { TableSource } from './table-source.js';

/** Of an input's columns, the one that a row's value is taken from. */
function chooseColumn(input: Input, index: string, columns: Columns): Oid | undefined {
  const cell = (oid: Oid): Varbind | undefined => columns.cells(oid).get(index);
  const present = input.oids.filter((oid) => cell(oid) && cell(oid)?.type !== 'Invalid');
  // Some agents have a 64-bit counter that stays at zero while the 32-bit one counts.
  const counting = input.counter < 0 ? undefined : present.find((oid) => Number(cell(oid)?.value) !== 0);
  // A value that is missing now may yet come, unless it is a counter that no row has.
  const hoped =
    input.oids.find((oid) => columns.cells(oid).size > 0) ?? (input.counter < 0 ? input.oids[0] : undefined);
  return counting ?? present[0] ?? hoped;
}

/** For a fact in another table: the index there, by the index here. */
function crossIndex(via: Oid, columns: Columns): Map<string, string> {
  return new Map([...columns.cells(via)].map(([there, cell]) => [String(numberIn(cell)), there]));
}

/**
 * Finds a table's rows; undefined when the device has none. `mustName` refuses a result whose names were cut short
 * by silence, since that would give known rows new tokens.
 */
export async function discoverTable(part: Part, agent: Agent, mustName: boolean): Promise<Discovery | undefined> {
  const columns = new Columns(agent);
  const polled = part.columns.map(({ oid }) => oid);
  await columns.read(part.rowColumns);
  const partial = columns.failureOf(part.rowColumns);
  const listed = new Set(part.rowColumns.flatMap((oid) => [...columns.cells(oid).keys()]));
  if (listed.size === 0 && partial) throw partial;
  if (listed.size === 0) return undefined;

  const facts = part.inputs.filter((input) => !input.polled);
  const ownFacts = [
    ...part.nameColumns,
    ...part.descriptionColumns,
    ...facts.flatMap(({ oids, via }) => (via ? [] : oids)),
  ];
  await columns.read([...polled, ...ownFacts, ...facts.flatMap(({ oids, via }) => (via ? [via, ...oids] : []))]);
  const unnamed = columns.failureOf(part.nameColumns);
  if (mustName && unnamed?.kind === 'timeout') throw unnamed;

  const indexes = [...new Set([...listed, ...polled.flatMap((oid) => [...columns.cells(oid).keys()])])].sort(
    compareOids,
  );
  const values = new RowValues(part, indexes.length);
  const factColumns = [...new Set(ownFacts)].filter((oid) => columns.cells(oid).size > 0 && !columns.failures.has(oid));
  const shape = new TableShape(new RowIndex(indexes), indexes.length, factColumns);
  for (const input of part.inputs) {
    const elsewhere = input.via === undefined ? undefined : crossIndex(input.via, columns);
    indexes.forEach((own, row) => {
      const index = elsewhere ? (elsewhere.get(own) ?? '') : own;
      const oid = chooseColumn(input, index, columns);
      const cell = columns.cells(oid ?? '').get(index);
      if (input.counter < 0) values.set(row, input, inputNumber(input, cell, agent.wording));
      const position = part.columns.findIndex((column) => column.input === input && column.oid === oid);
      // A counter that makes the agent fall silent would hold up every poll.
      if (position < 0 || (input.counter >= 0 && columns.failures.get(oid ?? '')?.kind === 'timeout')) return;
      shape.mark(row, Note.Uses, 1 << position);
      if (cell) shape.mark(row, Note.Had, 1 << position);
    });
  }
  const rows = indexes.map((index, row) => {
    const cell = (oid: Oid): Varbind | undefined => columns.cells(oid).get(index);
    const { name, description, hash } = identifyRow(part, index, cell, agent.wording);
    // A review reads only the columns that came whole, so the hash must be of those alone.
    const reviewed = (oid: Oid): Varbind | undefined => (factColumns.includes(oid) ? cell(oid) : undefined);
    const whole = columns.failures.size === 0 ? hash : identifyRow(part, index, reviewed, agent.wording).hash;
    shape.set(row, Note.Hash, whole);
    return { name, description, listed: listed.has(index) };
  });
  const source = new TableSource(part, agent, values, shape);
  // Without its facts, a row may have been left out by mistake.
  const unknown = columns.failureOf(facts.flatMap(({ oids }) => oids));
  const namesCut = unnamed?.kind === 'timeout';
  return { source, rows, partial: partial ?? (unknown?.kind === 'timeout' ? unknown : undefined), namesCut };
}
