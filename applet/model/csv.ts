/** A spreadsheet runs a cell that starts like a formula, even behind spaces; an apostrophe makes it text. */
function cell(text: string): string {
  const inert = /^[\s\p{C}]*[=+\-@＝＋－＠]|^[\t\r\n]/u.test(text) ? `'${text}` : text;
  // Where the separator is a semicolon, a spreadsheet ignores these quotes and starts a new cell after each one.
  return `"${inert.replace(/([;\t\r\n][\s"]*)(?=[=+\-@])/g, "$1'").replaceAll('"', '""')}"`;
}

/** With the byte order mark that spreadsheets need to read UTF-8. */
export function csvText(rows: readonly (readonly string[])[]): string {
  return `\ufeff${rows.map((row) => `${row.map(cell).join(',')}\r\n`).join('')}`;
}
