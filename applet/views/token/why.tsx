import type { JSX } from 'preact';
import { readFields } from '../../../protocol/escape.js';
import type { TokenState } from '../../../protocol/state.js';
import { useAnswer } from '../../link/hooks.js';
import { link } from '../../link/link.js';
import { counted, inWords, withUnit } from '../../model/format.js';
import { toneClass, toneName, toneOf } from '../../model/tone.js';
import { Failure, TokenLink } from '../../parts/card.js';
import { Age, Time } from '../../parts/time.js';

const REFRESH_MS = 5000;
/** The lines of WHY that the sentences say already, from the feed. */
const SAID = /^(token|status|since|reason|previous|flags|cause|last(Status|Seen|Reason)|(ack|maintenance)[A-Z]\w+)$/;
const READING = /^(value|threshold)\./;
const ISO_TIME = /^\d{4}-\d\d-\d\dT[\d:.]+Z$/;

/** The names of readings stay as the MIB and the config spell them. */
function factName(key: string): string {
  const [kind = '', name] = key.split(/\.(.*)/);
  if (name === undefined)
    return inWords(key.replace(/Ms$/, '')).replace(/^(Snmp|Oid|Tcp)/, (word) => word.toUpperCase());
  return kind === 'value' ? name : `${name} ${kind}`;
}

function factValue(key: string, value: string): JSX.Element | string {
  if (ISO_TIME.test(value)) return <Time time={Date.parse(value)} />;
  if (key.startsWith('value.')) return withUnit(factName(key), value) ?? value;
  return key.endsWith('Ms') ? `${value} ms` : value;
}

function Circumstances({ state }: { state: TokenState }): JSX.Element {
  const { cause, lastSeen, ack, maintenance, flapping, idle } = state;
  const hidden = link.tree.hiddenBy(state.token);
  return (
    <>
      {cause !== undefined && (
        <p>
          This is only a symptom: the fault is at <TokenLink token={cause} />.
        </p>
      )}
      {hidden > 0 && <p>It hides {counted(hidden, 'token')}, which cannot be seen until it is back.</p>}
      {lastSeen && (
        <p>
          When last seen, at <Time time={lastSeen.at} />, it was {lastSeen.status.toLowerCase()}.
        </p>
      )}
      {idle && <p>It has never been seen up, so it does not count as a problem.</p>}
      {flapping && <p>It is flapping: its status has changed often of late.</p>}
      {ack && (
        <p>
          Acknowledged by {ack.user} at <Time time={ack.time} />
          {ack.note ? `: ${ack.note}` : '.'}
        </p>
      )}
      {maintenance && (
        <p>
          In maintenance until <Time time={maintenance.until} />, set by {maintenance.user}
          {maintenance.note ? `: ${maintenance.note}` : '.'}
        </p>
      )}
    </>
  );
}

export function Why({ state }: { state: TokenState }): JSX.Element {
  const { token, status, previous, reason, since } = state;
  const why = useAnswer((signal) => link.ask(`WHY ${token}`, { signal }), [token, status], REFRESH_MS);
  const facts = (why.value ?? [])
    .flatMap(readFields)
    .filter(([key]) => !SAID.test(key))
    .sort(([a], [b]) => Number(READING.test(b)) - Number(READING.test(a)));
  return (
    <section class={`card why ${toneClass(toneOf(state))}`} aria-label="Why">
      <div class="why-words">
        <p class="lead">
          <strong>
            {toneName(status)} for <Age since={since} />
          </strong>
          {reason && `: ${reason}`}
        </p>
        <p>
          Since <Time time={since} />
          {!state.lastSeen && previous && previous !== status && `; before that it was ${previous.toLowerCase()}`}.
        </p>
        <Circumstances state={state} />
      </div>
      <Failure error={why.error} />
      {facts.length > 0 && (
        <dl class="facts">
          {facts.map(([key, value], index) => (
            <div key={index}>
              <dt>{factName(key)}</dt>
              <dd>{factValue(key, value)}</dd>
            </div>
          ))}
        </dl>
      )}
    </section>
  );
}
