import type { ComponentChildren, JSX } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { messageOf } from '../../protocol/errors.js';
import { Failure } from './card.js';

interface Submission {
  busy: boolean;
  error: string | undefined;
  onSubmit(event: JSX.TargetedSubmitEvent<HTMLFormElement>): void;
}

/** For a form whose work takes time and may fail. */
export function useSubmission(work: (form: FormData) => Promise<unknown>): Submission {
  const [{ busy, error }, setState] = useState<{ busy: boolean; error?: string }>({ busy: false });
  const onSubmit: Submission['onSubmit'] = (event) => {
    event.preventDefault();
    if (busy) return;
    setState({ busy: true });
    work(new FormData(event.currentTarget)).then(
      () => setState({ busy: false }),
      (failure: unknown) => setState({ busy: false, error: messageOf(failure) }),
    );
  };
  return { busy, error, onSubmit };
}

interface DialogProps {
  title: string;
  /** The word on the button that goes ahead. */
  verb: string;
  /** Cancel has the focus, so that a stray Enter does no harm. */
  dangerous?: boolean;
  run(form: FormData): Promise<unknown>;
  onClose(): void;
  children: ComponentChildren;
}

/** Asks before an action, and stays open until the daemon has answered. */
export function Dialog({ title, verb, dangerous = false, run, onClose, children }: DialogProps): JSX.Element {
  const dialog = useRef<HTMLDialogElement>(null);
  const close = (): void => dialog.current?.close();
  const { busy, error, onSubmit } = useSubmission((form) => run(form).then(close));
  useLayoutEffect(() => dialog.current?.showModal(), []);
  return (
    <dialog ref={dialog} aria-label={title} onClose={onClose}>
      <form class="form" onSubmit={onSubmit}>
        <h2>{title}</h2>
        {children}
        <Failure error={error} />
        <footer>
          <button type="button" class="button" autofocus={dangerous} onClick={close}>
            {busy ? 'Close' : 'Cancel'}
          </button>
          <button class={`button ${dangerous ? 'danger' : 'primary'}`} aria-busy={busy}>
            {verb}
          </button>
        </footer>
      </form>
    </dialog>
  );
}
