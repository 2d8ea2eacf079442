import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { safeJson } from '../../../protocol/escape.js';
import { link } from '../../link/link.js';
import { Choice, textOf } from '../../parts/controls.js';
import { Dialog } from '../../parts/dialog.js';

const DURATIONS = ['30m', '1h', '4h', '1d'];

interface Props {
  token: string;
  onClose(): void;
}

function NoteField(): JSX.Element {
  return (
    <label>
      Note (optional)
      <input name="note" maxLength={500} autocomplete="off" autofocus />
    </label>
  );
}

function noteOf(form: FormData): string {
  return safeJson(textOf(form, 'note'));
}

export function AckDialog({ token, onClose }: Props): JSX.Element {
  const run = (form: FormData): Promise<unknown> => link.ask(`ACK ${token} ${noteOf(form)}`);
  return (
    <Dialog title={`Acknowledge ${token}`} verb="Acknowledge" run={run} onClose={onClose}>
      <p class="muted">It leaves the list of problems until it recovers or gets worse.</p>
      <NoteField />
    </Dialog>
  );
}

export function MaintenanceDialog({ token, onClose }: Props): JSX.Element {
  const [duration, setDuration] = useState('1h');
  const run = (form: FormData): Promise<unknown> =>
    link.ask(`MAINT ${token} ${duration.replace(/\s/g, '')} ${noteOf(form)}`);
  return (
    <Dialog title={`Maintenance on ${token}`} verb="Start maintenance" run={run} onClose={onClose}>
      <p class="muted">Polling goes on, but neither it nor anything under it counts as a problem.</p>
      <div class="form-row">
        <label>
          Duration
          <input value={duration} onInput={(event) => setDuration(event.currentTarget.value)} required />
        </label>
        <Choice label="Common durations" options={DURATIONS} value={duration} onChoose={setDuration} />
      </div>
      <NoteField />
    </Dialog>
  );
}

export function StopDialog({ token, onClose }: Props): JSX.Element {
  const description = link.tree.get(token)?.state?.description;
  return (
    <Dialog title={`Stop ${token}?`} verb="Stop" dangerous run={() => link.ask(`STOP ${token}`)} onClose={onClose}>
      {description && <p>{description}</p>}
      <p class="muted">This switches it off on the device, until someone starts it again. The action is audited.</p>
    </Dialog>
  );
}
