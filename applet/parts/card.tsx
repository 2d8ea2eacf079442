import type { ComponentChildren, JSX } from 'preact';
import { useState } from 'preact/hooks';
import { count } from '../model/format.js';
import { tokenHref } from '../model/route.js';

interface CardProps {
  title: string;
  /** Beside the title, in a quieter voice. */
  note?: ComponentChildren;
  tools?: ComponentChildren;
  children: ComponentChildren;
}

export function Card({ title, note, tools, children }: CardProps): JSX.Element {
  return (
    <section class="card" aria-label={title}>
      <header>
        <h2>{title}</h2>
        <span class="card-note">{note}</span>
        {tools}
      </header>
      {children}
    </section>
  );
}

export function Empty({ children }: { children: ComponentChildren }): JSX.Element {
  return <p class="empty">{children}</p>;
}

export function Failure({ error }: { error: string | undefined }): JSX.Element | null {
  return error === undefined ? null : (
    <p class="failure" role="alert">
      {error}
    </p>
  );
}

export function TokenLink({ token }: { token: string }): JSX.Element {
  return token.includes('*') || token === 'ALL' ? (
    <span class="token">{token}</span>
  ) : (
    <a class="token" href={tokenHref(token)}>
      {token}
    </a>
  );
}

/** The first items of a list that may be huge, and the button that shows more. */
export function useFirst<Item>(items: readonly Item[], first: number): [readonly Item[], JSX.Element | false] {
  const [limit, setLimit] = useState(first);
  const more = items.length > limit && (
    <button class="more" onClick={() => setLimit(limit + Math.max(first, 100))}>
      {count(items.length - limit)} more
    </button>
  );
  return [items.slice(0, limit), more];
}
