import { createRequire } from 'node:module';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { type AuthProtocol, type PrivProtocol, type UserCredentials, newEngineId } from '../../snmp/index.js';
import { testManager } from '../snmp/manager/mock-device.js';
import { testReceiver } from '../snmp/manager/test-receiver.js';
import { lacks } from '../support/programs.js';
import { freePort } from '../support/ports.js';
import { type Snmpd, netSnmp, startSnmpd } from '../support/snmpd.js';

const AUTHS = { md5: 'MD5', sha: 'SHA', sha224: 'SHA-224', sha256: 'SHA-256', sha384: 'SHA-384', sha512: 'SHA-512' };
const PRIVS = { des: 'DES', aes: 'AES', aes192: 'AES-192', aes256: 'AES-256' };
const NAME = '1.3.6.1.2.1.1.5.0';
const CONTACT = '1.3.6.1.2.1.1.4.0';
const LINK_DOWN = '1.3.6.1.6.3.1.1.5.3';
const host = '127.0.0.1';

const userOf = (auth: string, priv: string): UserCredentials => ({
  version: '3',
  user: `${auth}-${priv}`,
  auth: auth as AuthProtocol,
  authKey: 'auth-secret',
  priv: priv as PrivProtocol,
  privKey: 'priv-secret',
});
const PAIRS = Object.entries(AUTHS).flatMap(([auth, authName]) =>
  Object.entries(PRIVS).map(([priv, privName]) => ({
    user: userOf(auth, priv),
    config: `createUser ${auth}-${priv} ${authName} auth-secret ${privName} priv-secret\nrwuser ${auth}-${priv} priv`,
  })),
);

describe.skipIf(lacks('snmpd', 'snmpwalk'))("Debian's snmpd", () => {
  let snmpd: Snmpd;
  beforeAll(async () => {
    snmpd = await startSnmpd(['sysName probe', 'rocommunity public', ...PAIRS.map(({ config }) => config)].join('\n'));
  });
  afterAll(() => snmpd.stop());

  it('answers all 24 auth and privacy pairs, before and after it restarts', async () => {
    const { manager, warnings } = testManager();
    const sessions = PAIRS.map(({ user }) =>
      manager.session({ host, port: snmpd.port, credentials: user, retries: 4 }),
    );
    const names = () => Promise.all(sessions.map(async (session) => String((await session.get([NAME]))[0]?.value)));
    expect(await names()).toEqual(Array(24).fill('probe'));
    await snmpd.restart();
    expect(await names()).toEqual(Array(24).fill('probe'));
    expect(warnings).toEqual([]);
  });

  it.each([
    { version: '1', community: 'public' },
    { version: '2c', community: 'public' },
    userOf('sha256', 'aes'),
  ] as const)('gives the OIDs that snmpwalk gives, on version $version', async (credentials) => {
    const root = '1.3.6.1.2.1.1';
    const text = await netSnmp('snmpwalk', ['-v2c', '-cpublic', '-On', '-t5', `${host}:${snmpd.port}`, root]);
    const { varbinds } = await testManager()
      .manager.session({ host, port: snmpd.port, credentials, retries: 4 })
      .walkAll(root);
    expect(varbinds.map(({ oid }) => `.${oid}`)).toEqual(text.match(/^[.\d]+(?= = )/gm));
  });

  it('takes a SET, and refuses a wrong one by name', async () => {
    const session = testManager().manager.session({
      host,
      port: snmpd.port,
      credentials: userOf('md5', 'des'),
      retries: 4,
    });
    const contact = { oid: CONTACT, type: 'OctetString', value: Buffer.from('noc') } as const;
    await session.set([contact]);
    expect(await session.get([CONTACT])).toEqual([contact]);
    await expect(session.set([{ oid: CONTACT, type: 'Integer', value: 1 }])).rejects.toMatchObject({
      status: 'wrongType',
    });
  });

  it.each([
    ['unknown-user', { user: 'nobody' }],
    ['wrong-auth-key', { authKey: 'mistaken' }],
    ['wrong-privacy', { privKey: 'mistaken' }],
    ['wrong-privacy', { priv: 'aes256c' }],
    ['unknown-context', { context: 'absent' }],
    ['agent', { priv: undefined, privKey: undefined }],
  ] as const)('has its refusal named %s (%#)', async (kind, changes) => {
    const credentials = { ...userOf('sha', 'aes256'), ...changes };
    const { manager } = testManager();
    // On a loaded machine a short timeout may pass first, which is then the honest verdict.
    const verdict = () =>
      manager
        .session({ host, port: snmpd.port, credentials, timeoutMs: 150, retries: 0 })
        .get([NAME])
        .catch((error) => error.kind);
    await expect.poll(verdict).toBe(kind);
  });
});

describe.skipIf(lacks('snmptrap', 'snmpinform'))("Net-SNMP's senders", () => {
  const v3 = '-v3 -l authPriv -u sha256-aes -a SHA-256 -A auth-secret -x AES -X priv-secret';

  it.each([
    ['snmptrap', '1', '-v1 -c public', '1.3.6.1.4.1.8072 127.0.0.9 2 0 99'],
    ['snmptrap', '2c', '-v2c -c public', `99 ${LINK_DOWN}`],
    ['snmptrap', '3', `${v3} -e 0x8000000001020304`, `99 ${LINK_DOWN}`],
    ['snmpinform', '2c', '-v2c -c public -t 20', `99 ${LINK_DOWN}`],
    ['snmpinform', '3', `${v3} -t 20`, `99 ${LINK_DOWN}`],
  ])('%s arrives on version %s', async (tool, version, flags, head) => {
    const { port, next, drops } = await testReceiver({
      credentials: [{ version: '2c', community: 'public' }, userOf('sha256', 'aes')],
    });
    const sent = netSnmp(tool, `${flags} ${host}:${port} ${head} ${NAME} s probe`.split(' '));
    const got = await next();
    got.acknowledge();
    await sent;
    expect(got).toMatchObject({ version, kind: tool.slice(4), trapOid: LINK_DOWN, uptime: 99, malformed: undefined });
    expect([got.varbinds, drops]).toEqual([[{ oid: NAME, type: 'OctetString', value: Buffer.from('probe') }], []]);
  });
});

it.skipIf(lacks('snmptrapd'))('snmptrapd takes our traps and informs', async () => {
  const engine = { id: newEngineId(), boots: 1 };
  const keys = 'sha256-aes SHA-256 auth-secret AES priv-secret';
  const config = `authCommunity log public\ncreateUser ${keys}\ncreateUser -e 0x${engine.id.toString('hex')} ${keys}\nauthUser log sha256-aes`;
  const trapd = await startSnmpd(config, 'snmptrapd');
  onTestFinished(() => trapd.stop());
  const { manager } = testManager();
  for (const credentials of [
    { version: '1', community: 'public' },
    { version: '2c', community: 'public' },
    userOf('sha256', 'aes'),
  ] as const) {
    const notifier = manager.notifier({ host, port: trapd.port, credentials, engine, retries: 4 });
    for (const kind of credentials.version === '1' ? (['trap'] as const) : (['trap', 'inform'] as const)) {
      const value = Buffer.from(`${kind} ${credentials.version}`);
      await notifier[kind]({ trapOid: LINK_DOWN, uptime: 1, varbinds: [{ oid: NAME, type: 'OctetString', value }] });
      await expect.poll(trapd.output).toContain(`"${value}"`);
    }
  }
});

describe("npm's net-snmp", () => {
  it.each([
    ['md5', 'aes256c', 'aes256r'],
    ['sha', 'aes256c', 'aes256r'],
    ['sha', 'aes256', 'aes256b'],
  ])('agrees on %s with %s', async (auth, priv, theirPriv) => {
    const peer = createRequire(import.meta.url)('net-snmp');
    const port = await freePort();
    const credentials = userOf(auth, priv);
    const agent = peer.createAgent({ port, address: host }, () => undefined);
    onTestFinished(() => agent.close());
    agent.getAuthorizer().addUser({
      name: credentials.user,
      level: peer.SecurityLevel.authPriv,
      authProtocol: peer.AuthProtocols[auth],
      authKey: credentials.authKey,
      privProtocol: peer.PrivProtocols[theirPriv],
      privKey: credentials.privKey,
    });
    const scalar = { type: peer.MibProviderType.Scalar, scalarType: peer.ObjectType.OctetString };
    agent.registerProvider({
      name: 'sysName',
      oid: NAME.slice(0, -2),
      maxAccess: peer.MaxAccess['read-only'],
      ...scalar,
    });
    agent.getMib().setScalarValue('sysName', 'probe');
    const [name] = await testManager()
      .manager.session({ host, port, credentials, timeoutMs: 50, retries: 9 })
      .get([NAME]);
    expect(String(name?.value)).toBe('probe');
  });
});
