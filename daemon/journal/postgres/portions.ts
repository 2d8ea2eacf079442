import type { JournalEvent } from '../../../protocol/events.js';
import type { Batch, RecordWrite } from '../store.js';

/** What one statement takes: little enough to end well within its timeout, and to let other writers have a turn. */
export const PORTION_ROWS = 5000;
export const PORTION_CHARACTERS = 8_000_000;

/** Cuts a batch that is too large for one statement. Records go last, so none is saved ahead of its events. */
export function* portionsOf({ events, records }: Batch): Generator<Batch> {
  let portion: { events: JournalEvent[]; records: RecordWrite[] } = { events: [], records: [] };
  let [rows, characters] = [0, 0];
  for (const row of [...events, ...records]) {
    if (rows === PORTION_ROWS || characters >= PORTION_CHARACTERS) {
      yield portion;
      [portion, rows, characters] = [{ events: [], records: [] }, 0, 0];
    }
    rows++;
    if ('kind' in row) {
      portion.events.push(row);
      characters += row.text.length + (row.data?.length ?? 0);
    } else {
      portion.records.push(row);
      characters += row.value?.length ?? 0;
    }
  }
  if (rows > 0) yield portion;
}
