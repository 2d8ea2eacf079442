import { readFile } from 'node:fs/promises';
import type { Command } from 'commander';
import { listenError, systemReason } from '../daemon/system-error.js';
import { formatAddress, parseAddress } from '../protocol/address.js';
import { escapeText } from '../protocol/escape.js';
import { type AccessRule, ObjectStore, SnmpAgent, parseSnmprec } from '../snmp/index.js';
import { type CredentialFlags, addCredentialFlags, credentialsFrom } from './snmp/credential-flags.js';

const DEFAULT_PORT = 1161;
const MOST_PROBLEMS_SHOWN = 10;

interface SimulateFlags extends CredentialFlags {
  listen: string;
  writeCommunity?: string;
  readOnly?: boolean;
}

async function loadRecording(file: string): Promise<ObjectStore> {
  const bytes = await readFile(file).catch((error: unknown) => {
    throw new Error(`cannot read ${file}: ${systemReason(error)}`);
  });
  const { objects, problems } = parseSnmprec(bytes, file);
  if (objects.size === 0) {
    const why = problems[0] ?? `${file} holds no objects`;
    throw new Error(
      `${escapeText(why)}; a recording has lines such as 1.3.6.1.2.1.1.5.0|4|sw1 (see "icms snmp record")`,
    );
  }
  for (const problem of problems.slice(0, MOST_PROBLEMS_SHOWN)) console.error(`${escapeText(problem)} (line left out)`);
  if (problems.length > MOST_PROBLEMS_SHOWN) console.error(`${problems.length} lines were left out in all`);
  return new ObjectStore(objects);
}

function accessFrom(flags: SimulateFlags): AccessRule[] {
  const { community, writeCommunity, readOnly = false } = flags;
  const credentials = credentialsFrom(flags);
  const rules: AccessRule[] = [];
  if (credentials.version === '3') rules.push({ credentials, write: !readOnly });
  if (credentials.version !== '3' || community !== undefined) {
    rules.push({
      credentials: { version: '2c', community: community ?? 'public' },
      write: !readOnly && !writeCommunity,
    });
  }
  if (writeCommunity) rules.unshift({ credentials: { version: '2c', community: writeCommunity }, write: !readOnly });
  return rules;
}

async function simulate(file: string, flags: SimulateFlags): Promise<void> {
  const address = parseAddress(/^\d+$/.test(flags.listen) ? `127.0.0.1:${flags.listen}` : flags.listen, DEFAULT_PORT);
  if (!address) throw new Error(`"${flags.listen}" is not an address; write it like 127.0.0.1:1161 or [::1]:1161`);
  const store = await loadRecording(file);
  const agent = new SnmpAgent({ access: accessFrom(flags), objects: [store] });
  if (flags.context) agent.serve([store], flags.context);
  const { port } = await agent.listen(address.host, address.port).catch((error: unknown) => {
    throw listenError(error, address, '--listen');
  });
  const stopped = new Promise((resolve) => process.once('SIGINT', resolve).once('SIGTERM', resolve));
  console.log(`Serving ${store.size} objects from ${file} on ${formatAddress({ host: address.host, port })} (UDP)`);
  await stopped;
  await agent.close();
}

export function addSimulateCommand(program: Command): void {
  const command = program
    .command('simulate')
    .description('serve a recording as a live SNMP agent')
    .argument('<file>', 'an snmprec file, such as "icms snmp record" writes')
    .option('--listen <address>', 'the UDP address to answer on', `127.0.0.1:${DEFAULT_PORT}`)
    .option('--write-community <community>', 'the community for SET (default: the one that reads)')
    .option('--read-only', 'refuse every SET');
  addCredentialFlags(command).action(simulate);
  for (const option of command.options)
    if (option.long === '--timeout' || option.long === '--retries') option.hideHelp();
}
