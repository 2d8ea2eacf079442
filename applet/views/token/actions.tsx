import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { messageOf } from '../../../protocol/errors.js';
import { isAtFault, type TokenState } from '../../../protocol/state.js';
import { link } from '../../link/link.js';
import { clock } from '../../model/clock.js';
import { timeOfDay } from '../../model/format.js';
import { hrefOf } from '../../model/route.js';
import { Icon, type IconName } from '../../parts/icon.js';
import { AckDialog, MaintenanceDialog, StopDialog } from './action-dialogs.js';

type Asking = typeof AckDialog;

interface Outcome {
  running?: string;
  done?: string;
  error?: string;
}

/** What an operator can do to a token. The daemon decides; the role only greys out what it would refuse. */
export function Actions({ state, isDevice }: { state: TokenState; isDevice: boolean }): JSX.Element {
  const { token, actions, ack, maintenance } = state;
  const [{ Open }, setAsking] = useState<{ Open?: Asking }>({});
  const [{ running, done, error }, setOutcome] = useState<Outcome>({});
  const allowed = link.may('control');

  const send = (label: string, command: string, past: string): void => {
    setOutcome({ running: label });
    link.ask(command).then(
      () => setOutcome({ done: `${past} at ${timeOfDay(clock.now, clock.now)}.` }),
      (failure: unknown) => setOutcome({ error: messageOf(failure) }),
    );
  };
  const button = (label: string, icon: IconName, action: Asking | [command: string, past: string]): JSX.Element => (
    <button
      class={action === StopDialog ? 'button risky' : 'button'}
      disabled={!allowed || link.phase !== 'live'}
      aria-busy={running === label}
      onClick={() => {
        if (running !== undefined) return;
        setOutcome({});
        if (Array.isArray(action)) send(label, ...action);
        else setAsking({ Open: action });
      }}
    >
      <Icon name={icon} />
      {label}
    </button>
  );

  return (
    <div class="actions">
      <div class="buttons">
        {isDevice && (
          <a class="button" href={hrefOf('mib', [token])}>
            <Icon name="search" />
            MIB
          </a>
        )}
        {button('Check', 'refresh', [`CHECK ${token}`, 'Polled'])}
        {!ack && isAtFault(state) && button('Acknowledge', 'check', AckDialog)}
        {ack && button('Unacknowledge', 'close', [`UNACK ${token}`, 'Taken back'])}
        {button('Maintenance', 'time', MaintenanceDialog)}
        {maintenance && button('End maintenance', 'close', [`MAINT ${token} OFF`, 'Ended'])}
        {actions.includes('START') && button('Start', 'play', [`START ${token}`, 'Started'])}
        {actions.includes('STOP') && button('Stop', 'stop', StopDialog)}
      </div>
      <p class={error === undefined ? 'outcome' : 'outcome failed'} role="status">
        {allowed ? (error ?? done) : `Actions need the control role; you have ${link.identity.role}.`}
      </p>
      {Open && <Open token={token} onClose={() => setAsking({})} />}
    </div>
  );
}
