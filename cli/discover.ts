import { type Command, InvalidArgumentError } from 'commander';
import { formatAddress } from '../protocol/address.js';
import { escapeText } from '../protocol/escape.js';
import { SnmpError, SnmpManager, type SessionOptions, type Varbind } from '../snmp/index.js';
import { deviceText } from '../snmp/text/device-text.js';
import { addressesIn } from './discover/address-range.js';
import { type Agent, configText, secretVariables } from './discover/config-text.js';
import { Progress } from './progress.js';
import { addCredentialFlags, type CredentialFlags, credentialsFrom, timingFrom } from './snmp/credential-flags.js';

const SYS_NAME = '1.3.6.1.2.1.1.5.0';
const SYS_DESCR = '1.3.6.1.2.1.1.1.0';
const AT_ONCE = 256;
const MOST_REFUSALS_SHOWN = 20;

interface DiscoverFlags extends CredentialFlags {
  port: number;
  site: string;
}

type Settings = Omit<SessionOptions, 'host'> & { port: number };

/** A sentence is for an agent that is there but will not let us in. */
type Finding = Agent | string | undefined;

function textOf(varbind: Varbind | undefined): string {
  return varbind?.type === 'OctetString' ? deviceText(varbind.value).trim() : '';
}

async function ask(manager: SnmpManager, host: string, settings: Settings): Promise<Finding> {
  const address = settings.port === 161 ? host : formatAddress({ host, port: settings.port });
  const session = manager.session({ ...settings, host });
  try {
    const [name, description] = await session.get([SYS_NAME, SYS_DESCR]);
    return { host, address, sysName: textOf(name), sysDescr: textOf(description) };
  } catch (error) {
    if (!(error instanceof SnmpError)) throw error;
    // A device with no system group is still a device.
    if (error.kind === 'agent' && error.status !== 'authorizationError')
      return { host, address, sysName: '', sysDescr: '' };
    return error.alive ? `${address} answers, but: ${error.message}` : undefined;
  } finally {
    session.close();
  }
}

async function scan(hosts: readonly string[], settings: Settings): Promise<Finding[]> {
  const manager = new SnmpManager();
  const progress = new Progress();
  const findings: Finding[] = [];
  const queue = hosts.entries();
  let [asked, found] = [0, 0];
  const work = async (): Promise<void> => {
    for (const [position, host] of queue) {
      findings[position] = await ask(manager, host, settings);
      if (findings[position] !== undefined) found++;
      progress.show(`asked ${++asked} of ${hosts.length} addresses; ${found} answered`);
    }
  };
  try {
    await Promise.all(Array.from({ length: AT_ONCE }, work));
  } finally {
    progress.clear();
    await manager.close();
  }
  return findings;
}

async function discover(ranges: string[], flags: DiscoverFlags): Promise<void> {
  const tell = (line: string): void => void process.stderr.write(`${escapeText(line)}\n`);
  const credentials = credentialsFrom(flags);
  const hosts = addressesIn(ranges);
  const timing = { timeoutMs: 1000, retries: 1, steadyTimeout: true, ...timingFrom(flags) };
  const findings = await scan(hosts, { credentials, port: flags.port, ...timing });
  const agents = findings.filter((finding) => typeof finding === 'object');
  const refusals = findings.filter((finding) => typeof finding === 'string');
  refusals.slice(0, MOST_REFUSALS_SHOWN).forEach(tell);
  if (refusals.length > MOST_REFUSALS_SHOWN) tell(`and ${refusals.length - MOST_REFUSALS_SHOWN} more refused`);
  if (agents.length === 0) {
    const cure = credentials.version === '3' ? 'the user and keys' : 'the community (a wrong one gets no answer), -v1';
    throw new Error(`found no agent at ${hosts.length} address(es); check the range, --port, ${cure} and firewalls`);
  }
  process.stdout.write(configText(flags.site, credentials, agents));
  tell(`found ${agents.length} agent(s) at ${hosts.length} address(es)`);
  const variables = secretVariables(credentials);
  if (variables.length > 0) tell(`secrets are not printed: export ${variables.join(' and ')} before using this config`);
}

function portNumber(typed: string): number {
  if (/^[1-9]\d*$/.test(typed) && Number(typed) <= 65_535) return Number(typed);
  throw new InvalidArgumentError('Give a port from 1 to 65535.');
}

function siteName(typed: string): string {
  if (/^[\w-]{1,64}$/.test(typed)) return typed;
  throw new InvalidArgumentError('Use up to 64 letters, digits, _ and -.');
}

export function addDiscoverCommand(program: Command): void {
  const command = program
    .command('discover')
    .description('find the SNMP agents in a range of addresses, and print a cmsd config for them')
    .argument('<cidr...>', 'such as 192.0.2.0/24, or one address')
    .option('-p, --port <port>', 'the UDP port to ask', portNumber, 161)
    .option('--site <name>', 'the site to put in the config', siteName, 'local');
  addCredentialFlags(command).action(discover);
}
