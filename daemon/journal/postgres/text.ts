// PostgreSQL's text cannot hold NUL. U+FFFF, which is no character, stands in as an escape.
const UNSTORABLE = /[\0\uffff]|\p{Surrogate}/gu;
const SUSPECT = /[\0\uffff\ud800-\udfff]/;
const ESCAPED = /\uffff([0\uffff])/g;

function escape(found: string): string {
  if (found === '\0') return '\uffff0';
  return found === '\uffff' ? '\uffff\uffff' : '\ufffd';
}

/** Text that PostgreSQL accepts, whatever it held: one bad value must never hold up a batch. */
export function toColumn(text: string): string {
  return SUSPECT.test(text) ? text.replace(UNSTORABLE, escape) : text;
}

export function fromColumn(text: string): string {
  return text.includes('\uffff') ? text.replace(ESCAPED, (_, next: string) => (next === '0' ? '\0' : next)) : text;
}
