import type { JSX } from 'preact';
import { link } from '../link/link.js';
import { Failure } from '../parts/card.js';
import { textOf } from '../parts/controls.js';
import { Dialog, useSubmission } from '../parts/dialog.js';

function logIn(form: FormData): Promise<void> {
  return link.logIn({ user: textOf(form, 'user').trim(), secret: textOf(form, 'secret') }, form.has('keep'));
}

function LoginFields(): JSX.Element {
  return (
    <>
      <label>
        User
        <input name="user" autocomplete="username" autocapitalize="off" required autofocus />
      </label>
      <label>
        Secret
        <input name="secret" type="password" autocomplete="current-password" required />
      </label>
      <label class="tick">
        <input name="keep" type="checkbox" />
        Stay logged in until this tab closes
      </label>
      {!isSecureContext && <p class="muted">This page is not encrypted, so the secret travels in clear.</p>}
    </>
  );
}

export function LoginDialog({ onClose }: { onClose(): void }): JSX.Element {
  return (
    <Dialog title="Log in" verb="Log in" run={logIn} onClose={onClose}>
      <LoginFields />
    </Dialog>
  );
}

export function LoginPage(): JSX.Element {
  const { busy, error, onSubmit } = useSubmission(logIn);
  return (
    <main class="login">
      <form class="card form" onSubmit={onSubmit}>
        <h1 class="brand">
          <img src="icon.svg" alt="" />
          iCMS
        </h1>
        {link.identity.logins ? (
          <>
            <LoginFields />
            <Failure error={error} />
            <button class="button primary" aria-busy={busy}>
              Log in
            </button>
          </>
        ) : (
          <p>This daemon gives your address no role and has no users. Add "allow" or "users" to its config.</p>
        )}
      </form>
    </main>
  );
}
