import type { JSX } from 'preact';
import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';
import { STATUS_LINE } from '../../protocol/escape.js';
import { isStatus } from '../../protocol/state.js';
import { type ConsoleLine, transcript } from '../link/transcript.js';
import { useChanges } from '../model/changing.js';
import { toneClass } from '../model/tone.js';

const EXAMPLES = ['HELP', 'PROBLEMS', 'STATUS ALL', 'CHANGES LAST 10', 'SUB ALL', 'TRAPON', 'STATS'];

function Line({ line: { kind, text } }: { line: ConsoleLine }): JSX.Element {
  const head = text.split(' ', 3).join(' ');
  const [, token, status] = STATUS_LINE.exec(head) ?? [];
  if (!isStatus(status)) return <div class={`line ${kind}`}>{text}</div>;
  return (
    <div class={`line ${kind}`}>
      {token} = <b class={toneClass(status)}>{status}</b>
      {text.slice(head.length)}
    </div>
  );
}

export function ConsoleView(): JSX.Element {
  const version = useChanges(transcript);
  const [typed, setTyped] = useState('');
  const [back, setBack] = useState(0);
  const screen = useRef<HTMLDivElement>(null);
  const input = useRef<HTMLInputElement>(null);
  const following = useRef(true);
  useEffect(() => input.current?.focus(), []);
  useLayoutEffect(() => {
    if (following.current) screen.current?.scrollTo(0, screen.current.scrollHeight);
  }, [version]);

  const send = (command: string): void => {
    following.current = true;
    setTyped('');
    setBack(0);
    if (command.trim() !== '') void transcript.send(command.trim());
  };
  const onKeyDown = (event: KeyboardEvent): void => {
    const { history } = transcript;
    if (event.key === 'Enter') send(typed);
    else if (event.key === 'Escape') input.current?.blur();
    else if (event.key === 'Tab' && !event.shiftKey && typed !== '') void transcript.complete(typed).then(setTyped);
    else if (event.key === 'ArrowUp' || event.key === 'ArrowDown') {
      const steps = Math.max(0, Math.min(history.length, back + (event.key === 'ArrowUp' ? 1 : -1)));
      setBack(steps);
      setTyped(history[history.length - steps] ?? '');
    } else return;
    event.preventDefault();
  };
  const onScroll = ({ currentTarget: box }: JSX.TargetedEvent<HTMLDivElement>): void => {
    following.current = box.scrollHeight - box.scrollTop - box.clientHeight < 40;
  };

  return (
    <div class="page fill">
      <section class="card console" aria-label="Console">
        <header class="toolbar">
          {EXAMPLES.map((command) => (
            <button key={command} class="button small mono" onClick={() => send(command)}>
              {command}
            </button>
          ))}
          <button
            class="button small end"
            title="Clears the screen and ends all pushes"
            onClick={() => transcript.reset()}
          >
            Reset
          </button>
        </header>
        <div class="screen" role="log" tabIndex={0} ref={screen} onScroll={onScroll}>
          {transcript.lines.length === 0 && (
            <div class="line note">The line protocol, as over telnet. Tab completes commands and tokens.</div>
          )}
          {transcript.lines.map((line) => (
            <Line key={line.id} line={line} />
          ))}
        </div>
        <input
          ref={input}
          class="command"
          aria-label="Command"
          placeholder="Type a command"
          spellcheck={false}
          autocapitalize="off"
          autocomplete="off"
          value={typed}
          onInput={(event) => setTyped(event.currentTarget.value)}
          onKeyDown={onKeyDown}
        />
      </section>
    </div>
  );
}
