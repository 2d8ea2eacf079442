import { expect, test } from 'vitest';
import { receiver } from '../cmsd/traps/support.js';
import { lacks } from '../support/programs.js';
import { netSnmp } from '../support/snmpd.js';

const credentials = {
  lab: { community: 'c0mmunity' },
  core: { user: 'mon', auth: 'sha256', authKey: 'auth-phrase', priv: 'aes', privKey: 'priv-phrase' },
};
const V2C = ['-v2c', '-c', 'c0mmunity'];
const v3 = (user = 'mon', auth = 'auth-phrase', priv = 'priv-phrase') => [
  '-v3',
  '-l',
  'authPriv',
  '-u',
  user,
  '-a',
  'SHA-256',
  '-A',
  auth,
  '-x',
  'AES',
  '-X',
  priv,
];
const ENGINE = ['-e', '0x8000000001020304'];
const alias = (text: string) => ['1.3.6.1.2.1.31.1.1.1.18.1', 's', text];

test.skipIf(lacks('snmptrap', 'snmpinform'))(
  "Net-SNMP's traps and informs arrive, and its v3 mistakes are named",
  async () => {
    const { daemon, port, history } = await receiver({ credentials });
    const send = (tool: string, flags: string[], text: string) =>
      netSnmp(tool, [...flags, `127.0.0.1:${port}`, '', '1.3.6.1.6.3.1.1.5.3', ...alias(text)]);
    await netSnmp('snmptrap', [
      '-v1',
      '-c',
      'c0mmunity',
      `127.0.0.1:${port}`,
      '1.3.6.1.4.1.8072',
      '127.0.0.1',
      '2',
      '0',
      '',
      ...alias('v1'),
    ]);
    await send('snmptrap', V2C, 'v2c');
    await send('snmptrap', [...v3(), ...ENGINE], 'v3');
    await send('snmpinform', V2C, 'v2c-inform');
    await daemon.restart();
    await send('snmptrap', [...v3('nobody'), ...ENGINE], 'refused');
    await send('snmptrap', [...v3('mon', 'wrong-phrase'), ...ENGINE], 'refused');
    await send('snmptrap', [...v3('mon', 'auth-phrase', 'wrong-phrase'), ...ENGINE], 'refused');
    await send('snmpinform', v3(), 'v3-inform');

    expect(await history()).toEqual(
      ['v1', 'v2c', 'v3', 'v2c-inform', 'v3-inform'].map((text) => `ams linkDown from=127.0.0.1 ifAlias.1=${text}`),
    );
    expect(await daemon.fields('STATS')).toMatchObject({
      'traps.dropped': '3',
      'traps.whyDropped.unknown-user.127.0.0.1': 'unknown user "nobody"',
      'traps.whyDropped.wrong-auth-key.127.0.0.1': 'wrong auth key or protocol for user "mon"',
      'traps.whyDropped.wrong-privacy.127.0.0.1': 'wrong privacy key or protocol for user "mon"',
    });
    await expect.poll(() => daemon.log).toContain('dropping traps from 127.0.0.1: wrong auth key');
    expect(daemon.log).not.toMatch(/c0mmunity|-phrase/);
  },
);
