import type { Varbind } from '../../snmp/codec/types.js';
import { hintedInteger, hintedOctets, isTextHint } from '../../snmp/mib/display-hint.js';
import type { Mib, Syntax } from '../../snmp/mib/index.js';
import { setBits } from '../../snmp/mib/value-text.js';
import { asBuffer, deviceText, hexText, isPlainlyBinary, looksLikeText } from '../../snmp/text/device-text.js';
import { oidOutput } from './oid-output.js';
import type { OutputStyle } from './output-style.js';

const HEX_LINE_BYTES = 16;

/* Scripts match these sentences, so they are Net-SNMP's to the letter. */
const EXCEPTIONS = {
  Null: 'NULL',
  NoSuchObject: 'No Such Object available on this agent at this OID',
  NoSuchInstance: 'No Such Instance currently exists at this OID',
  EndOfMibView: 'No more variables left in this MIB View (It is past the end of the MIB tree)',
};

/** The type's label, if it has one, and the value. */
type Shown = [label: string | undefined, text: string];

function hexLines(bytes: Uint8Array, style: OutputStyle): string {
  const lines: string[] = [];
  for (let at = 0; at < bytes.length; at += HEX_LINE_BYTES) {
    const line = asBuffer(bytes.subarray(at, at + HEX_LINE_BYTES));
    const beside = style.hexWithText ? `  [${line.toString('latin1').replace(/[^ -~]/g, '.')}]` : '';
    lines.push(`${hexText(line, ' ').toUpperCase()} ${beside}`);
  }
  return lines.join('\n');
}

function quoted(text: string): Shown {
  return ['STRING', `"${text.replace(/["\\]/g, '\\$&')}"`];
}

function octets(bytes: Uint8Array, syntax: Syntax | undefined, style: OutputStyle): Shown {
  if (syntax?.base === 'Bits') {
    const names = setBits(bytes).map((bit) => {
      const label = style.numericEnums ? undefined : syntax.labels?.get(bit);
      return label === undefined ? `${bit} ` : `${label}(${bit}) `;
    });
    return ['BITS', style.quick ? `"${hexLines(bytes, style)}"` : hexLines(bytes, style) + names.join('')];
  }
  const hint = style.strings === 'hex' || syntax?.base !== 'OctetString' ? undefined : syntax.hint;
  if (hint !== undefined && !(isTextHint(hint) && isPlainlyBinary(bytes))) {
    const text = (part: Uint8Array): string => deviceText(part, style.charset);
    const hinted = isTextHint(hint) ? text(bytes) : hintedOctets(hint, bytes, { padHex: !!style.paddedHex, text });
    if (hinted !== undefined) return ['STRING', hinted];
  }
  if (bytes.length === 0) return [undefined, '""'];
  const raw = asBuffer(bytes).toString('latin1');
  const ascii = raw.replace(/[^ -~\t-\r]/g, '.');
  if (style.strings === 'ascii' || (style.strings === 'guess' && ascii === raw)) return quoted(ascii);
  if (style.strings === 'guess' && style.charset && looksLikeText(bytes, style.charset)) {
    return quoted(deviceText(bytes, style.charset));
  }
  return ['Hex-STRING', style.quick ? `"${hexLines(bytes, style)}"` : hexLines(bytes, style)];
}

function ticks(hundredths: number, style: OutputStyle): Shown {
  if (style.numericTicks) return [undefined, String(hundredths)];
  const part = (unit: number, limit: number): number => Math.floor(hundredths / unit) % limit;
  const two = (value: number): string => String(value).padStart(2, '0');
  const days = part(8_640_000, Infinity);
  const clock = `${part(360_000, 24)}:${two(part(6000, 60))}:${two(part(100, 60))}.${two(part(1, 100))}`;
  if (style.quick) return [undefined, `${days}:${clock}`];
  return ['Timeticks', `(${hundredths}) ${days === 0 ? '' : `${days} day${days === 1 ? '' : 's'}, `}${clock}`];
}

function integer(value: number, syntax: Syntax | undefined, style: OutputStyle): string {
  if (syntax?.base !== 'Integer' && syntax?.base !== 'Gauge32') return String(value);
  const label = style.numericEnums ? undefined : syntax.labels?.get(value);
  if (label !== undefined) return style.quick ? label : `${label}(${value})`;
  return syntax.hint ? hintedInteger(syntax.hint, value) : String(value);
}

function shown(mib: Mib, varbind: Varbind, syntax: Syntax | undefined, style: OutputStyle): Shown {
  switch (varbind.type) {
    case 'Integer':
      return ['INTEGER', integer(varbind.value, syntax, style)];
    case 'Gauge32':
      return ['Gauge32', integer(varbind.value, syntax, style)];
    case 'Counter32':
    case 'Counter64':
    case 'IpAddress':
      return [varbind.type, String(varbind.value)];
    case 'TimeTicks':
      return ticks(varbind.value, style);
    case 'OctetString':
      return octets(varbind.value, syntax, style);
    case 'Opaque':
      return ['OPAQUE', hexLines(varbind.value, style)];
    case 'Float':
    case 'Double':
      return [`Opaque: ${varbind.type}`, varbind.value.toFixed(6)];
    case 'ObjectIdentifier':
      return ['OID', oidOutput(mib, varbind.value, style)];
    case 'Invalid':
      return ['Invalid', `${hexLines(varbind.value, style)}(${varbind.problem})`];
    default:
      return [undefined, EXCEPTIONS[varbind.type]];
  }
}

/** A value as Net-SNMP prints it: `INTEGER: up(1)`. */
export function valueOutput(mib: Mib, varbind: Varbind, style: OutputStyle): string {
  const definition = style.mibValues ? mib.describe(varbind.oid).definition : undefined;
  const [label, text] = shown(mib, varbind, definition?.syntax, style);
  const units = definition?.units && !style.noUnits && varbind.value !== null ? ` ${definition.units}` : '';
  return (label === undefined || style.quick ? text : `${label}: ${text}`) + units;
}

/** A whole line of output: `IF-MIB::ifOperStatus.1 = INTEGER: up(1)`. */
export function varbindOutput(mib: Mib, varbind: Varbind, style: OutputStyle): string {
  const value = valueOutput(mib, varbind, style);
  return style.valueOnly ? value : `${oidOutput(mib, varbind.oid, style)}${style.noEquals ? ' ' : ' = '}${value}`;
}
