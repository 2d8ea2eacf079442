import type { JSX } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { type CommandName, COMMANDS } from '../../../protocol/commands.js';
import { messageOf } from '../../../protocol/errors.js';
import { safeJson } from '../../../protocol/escape.js';
import { link } from '../../link/link.js';
import type { MibNode } from '../../link/mib-cache.js';
import { inWords } from '../../model/format.js';
import { Card } from '../../parts/card.js';
import { textOf } from '../../parts/controls.js';
import { Dialog } from '../../parts/dialog.js';
import { readVarbind, type Result, ResultTable } from './result-table.js';

const IN_THE_HEADING = ['name', 'kind', 'description', 'parent'];
const TYPES = ['integer', 'string', 'hex', 'unsigned', 'timeticks', 'ipaddress', 'oid'];
/** A walk from the top of a large router has no useful end in a browser. */
const MOST_LINES = 50_000;

interface Props {
  device: string;
  node: MibNode;
  /** What the URL names, which may be an instance of the node. */
  asked: string;
}

interface SetProps {
  target: string;
  node: MibNode;
  onDone(result: Result): void;
  onClose(): void;
}

function SetDialog({ target, node: { facts }, onDone, onClose }: SetProps): JSX.Element {
  const run = async (form: FormData): Promise<void> => {
    const lines = await link.ask(`SET ${target} ${textOf(form, 'type')} ${safeJson(textOf(form, 'value'))}`);
    onDone({ command: 'SET', lines });
  };
  return (
    <Dialog title={`Set ${target}?`} verb="Set" dangerous run={run} onClose={onClose}>
      <p class="muted">This writes to the device, which must have "control" in its config. The action is audited.</p>
      <div class="form-row">
        <label>
          Value
          <input name="value" autocomplete="off" placeholder={facts.labels ?? facts.range} autofocus />
        </label>
        <select name="type" aria-label="Type">
          <option value="">Type from the MIB</option>
          {TYPES.map((type) => (
            <option key={type}>{type}</option>
          ))}
        </select>
      </div>
    </Dialog>
  );
}

function firstObject({ node: { facts, oid }, asked }: Props): string {
  const isInstance = asked !== oid && asked.includes('.');
  return isInstance ? asked : `${facts.name ?? oid}${facts.kind === 'scalar' ? '.0' : ''}`;
}

function Query(props: Props): JSX.Element {
  const { device, node } = props;
  const [object, setObject] = useState(firstObject(props));
  const [running, setRunning] = useState<CommandName>();
  const [result, setResult] = useState<Result>();
  const [setting, setSetting] = useState(false);
  const current = useRef<AbortController>();
  useEffect(() => () => current.current?.abort(), []);
  const target = `${device}/${object.trim()}`;

  const ask = async (command: CommandName): Promise<void> => {
    current.current?.abort();
    const abandon = (current.current = new AbortController());
    const lines: string[] = [];
    const onLine = (line: string): void => {
      if (lines.length < MOST_LINES) lines.push(line);
      else abandon.abort(new Error('there is more than the applet shows; use "icms send" for all of it'));
    };
    setRunning(command);
    const error = await link
      .ask(`${command} ${target}`, { signal: abandon.signal, onLine })
      .then(() => undefined, messageOf);
    if (current.current !== abandon) return;
    setRunning(undefined);
    setResult({ command, lines, error });
    if (command === 'GETNEXT' && lines[0] !== undefined) setObject(readVarbind(lines[0])[0]);
  };
  const button = (label: string, command: CommandName): JSX.Element => (
    <button
      class={command === 'SET' ? 'button risky' : 'button'}
      disabled={!link.may(COMMANDS[command].role)}
      title={`${command} needs the ${COMMANDS[command].role} role`}
      aria-busy={running === command}
      onClick={() => (command === 'SET' ? setSetting(true) : void ask(command))}
    >
      {label}
    </button>
  );
  const isTable = node.facts.kind === 'table' || node.facts.kind === 'row';
  return (
    <Card title={`On ${device}`} note={!link.may('control') && 'reading a device needs the control role'}>
      <div class="toolbar">
        <input
          class="mono"
          aria-label="Object"
          spellcheck={false}
          value={object}
          onInput={(event) => setObject(event.currentTarget.value)}
          onKeyDown={({ key }) => key === 'Enter' && void ask(isTable ? 'TABLE' : 'WALK')}
        />
        {button('Get', 'GET')}
        {button('Next', 'GETNEXT')}
        {button('Walk', 'WALK')}
        {isTable && button('Table', 'TABLE')}
        {(node.children.length === 0 || object !== node.facts.name) && button('Set', 'SET')}
        {running && (
          <button class="button" onClick={() => current.current?.abort(new Error('cancelled before the end'))}>
            Cancel
          </button>
        )}
      </div>
      {result && <ResultTable result={result} onPick={setObject} />}
      {setting && <SetDialog target={target} node={node} onDone={setResult} onClose={() => setSetting(false)} />}
    </Card>
  );
}

export function NodePage(props: Props): JSX.Element {
  const { facts } = props.node;
  const details = Object.entries(facts).filter(([key, value]) => value !== '' && !IN_THE_HEADING.includes(key));
  const paragraphs = (facts.description ?? '').split(/\n\s*\n/).filter((paragraph) => paragraph.trim() !== '');
  return (
    <>
      <div class="title">
        <h1>{facts.name}</h1>
        {facts.kind && <span class="flag">{facts.kind}</span>}
      </div>
      <section class="card" aria-label="Definition">
        {paragraphs.length > 0 && (
          <div class="prose">
            {paragraphs.map((paragraph, index) => (
              <p key={index}>{paragraph}</p>
            ))}
          </div>
        )}
        <dl class="facts">
          {details.map(([key, value]) => (
            <div key={key}>
              <dt>{key === 'oid' ? 'OID' : inWords(key)}</dt>
              <dd>{value}</dd>
            </div>
          ))}
        </dl>
        {paragraphs.length === 0 && facts.module && (
          <footer>To see descriptions, put the file of {facts.module} in a folder under "mibs".</footer>
        )}
      </section>
      <Query {...props} />
    </>
  );
}
