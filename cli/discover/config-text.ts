import { isIP } from 'node:net';
import { escapeText, safeJson } from '../../protocol/escape.js';
import { toSegment } from '../../protocol/token.js';
import type { Credentials } from '../../snmp/codec/types.js';

/** The same variables that the command's own flags read. */
const VARIABLES: Readonly<Record<string, string>> = {
  community: 'ICMS_COMMUNITY',
  authKey: 'ICMS_AUTH_KEY',
  privKey: 'ICMS_PRIV_KEY',
};

export interface Agent {
  host: string;
  /** With the port, unless that is 161. */
  address: string;
  sysName: string;
  sysDescr: string;
}

/** A YAML scalar that every reader takes for this text, and in which `${NAME}` is not filled in. */
function scalarText(text: string): string {
  const plain = /^[a-z][\w-]*$/i.test(text) && !/^(null|true|false|yes|no|on|off|y|n)$/i.test(text);
  return plain || isIP(text) === 4 ? text : safeJson(text.replace(/\$\{\w+\}/g, '$$$&'));
}

/** The community that every agent ships with is no secret. */
function variableFor(key: string, value: unknown): string | undefined {
  return key === 'community' && value === 'public' ? undefined : VARIABLES[key];
}

export function secretVariables(credentials: Credentials): string[] {
  return Object.entries(credentials).flatMap(([key, value]) => variableFor(key, value) ?? []);
}

function nameFrom(text: string): string {
  const unaccented = text.normalize('NFKD').replace(/\p{M}/gu, '');
  return toSegment(unaccented)
    .replace(/^_+|_+$/g, '')
    .slice(0, 56);
}

/** By sysName without its domain, else by address. Namesakes are numbered. */
function uniqueName({ sysName, host }: Agent, taken: Set<string>): string {
  const wanted = nameFrom(isIP(sysName) ? sysName : sysName.replace(/\..*/s, '')) || `host_${nameFrom(host)}`;
  let name = wanted;
  for (let number = 2; taken.has(name.toLowerCase()); number++) name = `${wanted}-${number}`;
  taken.add(name.toLowerCase());
  return name;
}

/** A whole cmsd config. */
export function configText(site: string, credentials: Credentials, agents: readonly Agent[]): string {
  const keys = Object.entries(credentials).map(([key, value]) => {
    const variable = variableFor(key, value);
    return `    ${key}: ${variable ? `"\${${variable}}"` : key === 'version' ? String(value) : scalarText(String(value))}`;
  });
  // No device may be called this.
  const taken = new Set(['alarm']);
  const devices = agents.flatMap((agent) => {
    const comment = escapeText(agent.sysDescr.replace(/\s+/g, ' ').slice(0, 100)).trim();
    const name = scalarText(uniqueName(agent, taken));
    return [`  - name: ${name}${comment && ` # ${comment}`}`, `    address: ${scalarText(agent.address)}`];
  });
  const head = [`site: ${scalarText(site)}`, '', 'credentials:', '  discovered:', ...keys, ''];
  return [...head, 'defaults:', '  credentials: discovered', '', 'devices:', ...devices, ''].join('\n');
}
