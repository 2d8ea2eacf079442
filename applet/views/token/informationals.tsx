import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { messageOf } from '../../../protocol/errors.js';
import { readText } from '../../../protocol/escape.js';
import type { TokenState } from '../../../protocol/state.js';
import { link } from '../../link/link.js';
import { clock } from '../../model/clock.js';
import { withUnit } from '../../model/format.js';
import { Card } from '../../parts/card.js';
import { Icon } from '../../parts/icon.js';
import { Time } from '../../parts/time.js';

interface Probe {
  busy?: boolean;
  value?: string;
  error?: string;
  time?: number;
}

/** Nothing is read until someone asks, since each probe goes to the device. */
export function Informationals({ state: { token, informationals } }: { state: TokenState }): JSX.Element | null {
  const [probes, setProbes] = useState<ReadonlyMap<string, Probe>>(new Map());
  const record = (name: string, probe: Probe): void => setProbes((known) => new Map(known).set(name, probe));
  const probe = async (name: string): Promise<boolean> => {
    record(name, { ...probes.get(name), busy: true });
    try {
      const [line = ''] = await link.ask(`PROBE ${token}/${name}`);
      record(name, { value: readText(line.slice(name.length + 1)), time: clock.now });
      return true;
    } catch (error) {
      record(name, { error: messageOf(error), time: clock.now });
      return false;
    }
  };
  const probeAll = async (): Promise<void> => {
    // A silent device would cost a timeout for each.
    for (const name of informationals) if (!(await probe(name)) && link.tree.get(token)?.state?.status !== 'UP') return;
  };
  if (informationals.length === 0) return null;
  const all = (
    <button class="button small" onClick={() => void probeAll()}>
      Probe all
    </button>
  );
  return (
    <Card title="Informationals" note="read on demand" tools={all}>
      <ul class="probes">
        {informationals.map((name) => {
          const { busy, value, error, time } = probes.get(name) ?? {};
          const friendly = withUnit(name, value ?? '');
          return (
            <li key={name}>
              <span class="muted">{name}</span>
              <span class={error !== undefined ? 'failed' : value ? '' : 'faint'}>
                {error ?? (value === '' ? 'empty' : (value ?? '–'))}
                {friendly && <span class="muted"> ({friendly})</span>}
              </span>
              {time === undefined ? <span /> : <Time time={time} />}
              <button
                class="button quiet small"
                aria-label={`Probe ${name}`}
                title="Probe"
                aria-busy={busy}
                onClick={() => void probe(name)}
              >
                <Icon name="refresh" />
              </button>
            </li>
          );
        })}
      </ul>
    </Card>
  );
}
