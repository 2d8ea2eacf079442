import { isCharset } from '../../snmp/text/device-text.js';
import type { ToolFlags } from './tool-flags.js';

/** Net-SNMP's `-O` options. */
export interface OutputStyle {
  oids: 'module' | 'numeric' | 'full' | 'short' | 'ucd';
  strings: 'guess' | 'hex' | 'ascii';
  /** Whether values are shown with the MIB's labels, hints and units. */
  mibValues: boolean;
  /** No type before a value. */
  quick?: boolean;
  /** No `=` either. */
  noEquals?: boolean;
  valueOnly?: boolean;
  numericEnums?: boolean;
  numericTicks?: boolean;
  numericIndexes?: boolean;
  escapedQuotes?: boolean;
  bracketedIndexes?: boolean;
  hexWithText?: boolean;
  paddedHex?: boolean;
  noUnits?: boolean;
  charset?: string;
}

const LETTERS: Record<string, Partial<OutputStyle>> = {
  n: { oids: 'numeric' },
  f: { oids: 'full' },
  s: { oids: 'short' },
  S: { oids: 'module' },
  u: { oids: 'ucd' },
  x: { strings: 'hex' },
  a: { strings: 'ascii' },
  q: { quick: true, noEquals: true },
  Q: { quick: true, noEquals: false },
  v: { valueOnly: true },
  e: { numericEnums: true },
  t: { numericTicks: true },
  b: { numericIndexes: true },
  E: { escapedQuotes: true },
  X: { bracketedIndexes: true },
  T: { hexWithText: true },
  0: { paddedHex: true },
  U: { noUnits: true },
};

/**
 * With `-On` and no MIBs asked for, the built-in names keep out of the values too. The output is then that of Net-SNMP
 * without MIB files, which is what scripts that use `-On` are written against.
 */
export function outputStyle({ O: groups = [], m: modules, mibs, charset }: ToolFlags): OutputStyle {
  if (charset !== undefined && !isCharset(charset)) {
    throw new Error(`${charset} is not a known character set; try gbk, big5, shift_jis, euc-kr, latin1 or cp1251`);
  }
  const style: OutputStyle = { oids: 'module', strings: 'guess', mibValues: true, charset };
  for (const letter of groups.join('')) {
    if (!LETTERS[letter]) throw new Error(`-O${letter} is not an output option; use ${Object.keys(LETTERS).join(' ')}`);
    Object.assign(style, LETTERS[letter]);
  }
  style.mibValues = modules === undefined ? style.oids !== 'numeric' || mibs !== undefined : /[^:+]/.test(modules);
  return style;
}
