import { writeFileSync } from 'node:fs';
import { Agent, get } from 'node:http';
import { join } from 'node:path';
import { stringify } from 'yaml';
import { CORPUS, lacksCorpus } from '../../support/corpus.js';
import { freePort } from '../../support/ports.js';
import type { Rig } from '../meter.js';
import { COLUMNS, hostsOf, V3, V3_SHA1 } from '../work.js';

export const PEER_PROGRAMS = {
  collectd: 'collectd-core',
  'prometheus-snmp-exporter': 'prometheus-snmp-exporter',
  snmptrapd: 'snmptrapd',
  initdb: 'postgresql',
};

export interface PollJob {
  devices: number;
  ports: number;
  interval: number;
  v3: boolean;
  agentPort: number;
}

function write(rig: Rig, name: string, text: string) {
  writeFileSync(join(rig.folder, name), text);
  return join(rig.folder, name);
}

/**
 * It reads no names and has no writer, so it only polls and computes rates. `perType` values make one of its types:
 * two in the types that it ships with, or all eight in a type of one's own, which is its fastest way.
 */
export function collectd(rig: Rig, { devices, interval, v3, agentPort }: PollJob, perType: 2 | 8) {
  const groups = Array.from({ length: COLUMNS.length / perType }, (_, at) =>
    COLUMNS.slice(at * perType, (at + 1) * perType),
  );
  const source = (oid: string) => `v${COLUMNS.indexOf(oid)}:${COLUMNS.indexOf(oid) < 2 ? 'GAUGE' : 'DERIVE'}:0:U`;
  const types = write(rig, 'types.db', groups.map((oids, at) => `t${at} ${oids.map(source).join(', ')}\n`).join(''));
  const quoted = (words: string[]) => words.map((word) => `"${word}"`).join(' ');
  const { user, authKey, privKey } = V3_SHA1;
  const login = v3
    ? `Version 3\nUsername "${user}"\nSecurityLevel "authPriv"\nAuthProtocol "SHA"\nAuthPassphrase "${authKey}"\nPrivacyProtocol "AES"\nPrivacyPassphrase "${privKey}"`
    : 'Version 2\nCommunity "public"';
  const collect = quoted(groups.map((_, at) => `t${at}`));
  const config = [
    `Hostname "bench"\nFQDNLookup false\nBaseDir "${rig.folder}"\nTypesDB "${types}"\nInterval ${interval}\nLoadPlugin snmp\n<Plugin snmp>`,
    ...groups.map((oids, at) => `<Data "t${at}">\nType "t${at}"\nTable true\nValues ${quoted(oids)}\n</Data>`),
    ...hostsOf(devices).map(
      (host) =>
        `<Host "${host}">\nAddress "udp:${host}:${agentPort}"\n${login}\nCollect ${collect}\nBulkSize 60\n</Host>`,
    ),
    '</Plugin>\n',
  ];
  return rig.program('collectd', ['-f', '-C', write(rig, 'collectd.conf', config.join('\n'))], { MIBS: '' });
}

/** Scraped over kept-alive connections without compression; the scraper's own CPU is not charged. */
export async function snmpExporter(rig: Rig, { devices, interval, v3, agentPort }: PollJob) {
  const indexes = [{ labelname: 'ifIndex', type: 'gauge' }];
  const metrics = COLUMNS.map((oid, at) => ({ name: `value${at}`, oid, type: at < 2 ? 'gauge' : 'counter', indexes }));
  const keys = { password: V3.authKey, auth_protocol: 'SHA256', priv_protocol: 'AES', priv_password: V3.privKey };
  const auth = v3 ? { username: V3.user, security_level: 'authPriv', ...keys } : { community: 'public' };
  const module = { version: v3 ? 3 : 2, max_repetitions: 60, walk: COLUMNS, auth, metrics };
  const config = write(rig, 'snmp.yml', stringify({ if_mib: module }, { aliasDuplicateObjects: false }));
  const port = await freePort();
  const pid = rig.program('prometheus-snmp-exporter', [
    `--config.file=${config}`,
    `--web.listen-address=127.0.0.1:${port}`,
  ]);
  const [agent, hosts, batches] = [new Agent({ keepAlive: true }), hostsOf(devices), interval * 4];
  let batch = 0;
  const scraper = setInterval(() => {
    for (let device = batch++ % batches; device < devices; device += batches) {
      const path = `/snmp?target=${hosts[device]}:${agentPort}`;
      get({ host: '127.0.0.1', port, path, agent }, (response) => response.resume()).on('error', () => {});
    }
  }, 250);
  rig.atEnd(() => (clearInterval(scraper), agent.destroy()));
  return pid;
}

/** Debian ships no standard MIB files, so it writes names only when the corpus is there. */
export function snmptrapd(rig: Rig, port: number, log: string) {
  const config = write(
    rig,
    'trapd.conf',
    `authCommunity log public\nformat2 %t %B %v\\n\n[snmp] serverRecvBuf ${4 << 20}\n`,
  );
  const mibs = lacksCorpus ? ['-m', ''] : ['-M', join(CORPUS, 'mibs/standard'), '-m', 'SNMPv2-MIB:IF-MIB'];
  const args = ['-f', '-n', '-X', '-C', '-c', config, ...mibs, '-Lf', log, `udp:127.0.0.1:${port}`];
  return rig.program('snmptrapd', args, { SNMP_PERSISTENT_DIR: rig.folder });
}
