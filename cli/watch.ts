import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import type { Command } from 'commander';
import { parseAddress } from '../protocol/address.js';
import { toSegment } from '../protocol/token.js';
import { listenError } from '../daemon/system-error.js';
import { type Running, runInForeground } from './foreground.js';
import { addCredentialFlags, type CredentialFlags, credentialsFrom, timingFrom } from './snmp/credential-flags.js';
import { addTogetherFlags, Together, type TogetherFlags } from './together.js';

interface WatchFlags extends CredentialFlags, TogetherFlags {
  site: string;
  interval: string;
  traps?: string | false;
  mibs?: string;
  control?: true;
}

const SNMP_PORT = 161;
const TRAP_PORT = 162;

/** Named by host, and by port too where a host comes twice. */
function devicesFrom(hosts: readonly string[]): { name: string; address: string }[] {
  const parsed = [...new Set(hosts)].map((typed) => {
    const address = parseAddress(typed, SNMP_PORT);
    if (!address) throw new Error(`${typed} is not an address; write host, host:port or [IPv6]:port`);
    return { typed, ...address };
  });
  return parsed.map(({ typed, host, port }) => {
    const repeated = parsed.filter((other) => other.host === host).length > 1;
    return { name: toSegment(host).slice(0, 58) + (repeated ? `_${port}` : ''), address: typed };
  });
}

/** Watching is still worth it without traps, so the usual port is only tried. */
async function usualTrapAddress(): Promise<string | undefined> {
  const probe = createSocket('udp4').bind(TRAP_PORT);
  try {
    await once(probe, 'listening');
    return `0.0.0.0:${TRAP_PORT}`;
  } catch (error) {
    console.error(`Traps are off: ${listenError(error, { host: '0.0.0.0', port: TRAP_PORT }, '--traps').message}`);
    return undefined;
  } finally {
    await new Promise<void>((closed) => probe.close(closed));
  }
}

async function watch(hosts: readonly string[], flags: WatchFlags): Promise<Running> {
  const { site, interval, control } = flags;
  const { timeoutMs, retries } = timingFrom(flags);
  const devices = devicesFrom(hosts);
  const credentials = { given: credentialsFrom(flags) };
  const traps = flags.traps ?? (await usualTrapAddress());
  const config = {
    site,
    credentials,
    defaults: { credentials: 'given', interval, retries, control, timeout: timeoutMs && `${timeoutMs}ms` },
    mibs: flags.mibs?.split(':'),
    traps: traps ? { listen: traps } : undefined,
    devices,
  };
  const together = new Together('icms watch', flags);
  await together.start([config]);
  const names = devices.map(({ name }) => `${site}.${name}`).join(', ');
  const heading = `Watching ${names} every ${interval}${traps ? `, with traps on ${traps}` : ''}.`;
  console.log([heading, '', ...together.directions, '', 'Try STATUS ALL, PROBLEMS or HELP. Ctrl-C stops.'].join('\n'));
  return together;
}

export function addWatchCommand(program: Command): void {
  const command = program
    .command('watch')
    .summary('monitor real devices with no config file')
    .description('Monitors real devices with no config file: a cmsd, a masterd and the applet in one process.')
    .argument('<host...>', 'host, host:port or [IPv6]:port');
  addTogetherFlags(addCredentialFlags(command))
    .option('--site <name>', 'the first part of every token', 'local')
    .option('--interval <duration>', 'time between polls', '10s')
    .option('--traps <address>', `where to take traps (default: 0.0.0.0:${TRAP_PORT} if that can be had)`)
    .option('--no-traps', 'take no traps')
    .option('-M, --mibs <folders>', 'folders of MIB files, with ":" between them')
    .option('--control', 'allow START and STOP on ports')
    .addHelpText('after', '\nExample:\n  icms watch sw1.example.net -c public')
    .action((hosts: string[], flags: WatchFlags) => runInForeground(() => watch(hosts, flags)));
}
