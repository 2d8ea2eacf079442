import { once } from 'node:events';
import { connect } from 'node:net';
import { describe, expect, test } from 'vitest';
import { cmsd } from '../support/icms.js';
import { numbersIn, siteWithSwitch, VENDOR_TRAP } from '../support/site.js';

async function exchange(port: number, input: string | Buffer) {
  const socket = connect(port, '127.0.0.1');
  const chunks: Buffer[] = [];
  socket.on('data', (chunk) => chunks.push(chunk)).end(input);
  await once(socket, 'close');
  return Buffer.concat(chunks).toString('latin1');
}

describe('framing', () => {
  test('pipelined commands are answered in order after a half-close, the last with no line ending', async () => {
    const { port } = await cmsd();
    expect(await exchange(port, '\r\n  hello ,\rstatus   ams\r\0NOPE\nAVAIL')).toBe(
      'Hi.\r\nOK.\r\nams = UP\r\nOK.\r\nERROR: unknown-command NOPE is not a command; HELP lists the commands\r\nNOK.\r\nams\r\nOK.\r\n',
    );
    expect(await exchange(port, 'HELLO\n'.repeat(30_000))).toBe('Hi.\r\nOK.\r\n'.repeat(30_000));
  });

  test('telnet options are refused, and what was typed cannot drive a terminal', async () => {
    const { port } = await cmsd();
    const output = await exchange(port, Buffer.from('\xff\xfd\x06STATUS \x1b[2J\n', 'latin1'));
    expect(output).toBe(
      '\xff\xfc\x06ERROR: no-such-token \\u001b[2J is not monitored; AVAIL lists what is\r\nNOK.\r\n',
    );
  });

  test.each([
    ['an HTTP request', 'POST / HTTP/1.1\r\nHost: x\r\n\r\nSHUTDOWN\r\n', 'not HTTP'],
    ['an HTTP request that starts like a command', 'GET /x HTTP/1.1\r\n\r\nSHUTDOWN\r\n', 'not HTTP'],
    ['a line over 8 KiB', `POST /${'x'.repeat(100_000)} HTTP/1.1\r\nSHUTDOWN\r\n`, 'longer than 8192 bytes'],
    ['ten unknown commands', `${'X\n'.repeat(10)}SHUTDOWN\n`, '10 unknown commands in a row'],
  ])('%s closes the connection, with the reason, before anything else runs', async (_name, input, reason) => {
    const daemon = await cmsd();
    expect(await exchange(daemon.port, input)).toMatch(new RegExp(`ERROR: closing .*${reason}\r\nNOK.\r\n$`));
    expect(await daemon.ask('CHANGES')).not.toContainEqual(expect.stringContaining('SHUTDOWN'));
  });

  test('a known command ends a run of unknown ones', async () => {
    const { port } = await cmsd();
    expect(await exchange(port, `${'X\n'.repeat(9)}HELLO\n`.repeat(2))).not.toContain('closing');
  });

  test('a bad argument is named, with the form of the command', async () => {
    const client = await (await cmsd()).connect();
    for (const [command, sentence] of [
      ['STATUS', 'STATUS needs an argument; the form is STATUS <pattern>'],
      ['SHUTDOWN ams.sw1', 'SHUTDOWN takes no argument'],
      ['HISTORY LAST many', 'LAST needs a whole number'],
      ['HISTORY SINCE yesterday', 'SINCE needs a time such as'],
      ['MAINT ams soon', 'give a duration such as 30m or 2h, or OFF'],
      ['PROBE ams', 'say what to read from ams'],
      ['FOLLOW x:y', 'a cursor is'],
    ]) {
      expect(await client.send(command)).toEqual([expect.stringContaining(`ERROR: bad-argument ${sentence}`), 'NOK.']);
    }
  });
});

describe('pushes', () => {
  test('overlapping subscriptions push once, cover later tokens, and end with UNSUB', async () => {
    const { daemon, device } = await siteWithSwitch();
    const client = await daemon.connect();
    await client.ok('SUB ams.*');
    await client.ok('SUB *.if.*');
    device.addPort(3);
    await client.sees('ams.sw1.if.Gi0_3 = UP');
    expect(await client.ok('UNSUB ALL')).toEqual(['ams.sw1.if.Gi0_3 = UP']);
    await daemon.ask('STOP ams.sw1.billing');
    expect(await client.ok('HELLO')).toEqual(['Hi.']);
  });

  test('they go on while a PROBE waits', async () => {
    const { daemon, device, inform } = await siteWithSwitch();
    const client = await daemon.connect();
    await client.ok('TRAPON');
    device.silent = true;
    const probe = client.send('PROBE ams.sw1/sysName');
    await inform(1);
    expect(await probe).toEqual([expect.stringMatching(/^TRAP: /), expect.stringMatching(/^ERROR: /), 'NOK.']);
  });

  test('a reader that stalls is closed with the reason and harms no one; a slow long reply is not', async () => {
    const { daemon, device, trapPort, inform } = await siteWithSwitch();
    const [stalled, healthy, pager] = await Promise.all([daemon.connect(), daemon.connect(), daemon.connect()]);
    await Promise.all([stalled.ok('TRAPON'), healthy.ok('TRAPON')]);
    stalled.socket.pause();
    const filler = { oid: `${VENDOR_TRAP}.2`, type: 'OctetString', value: Buffer.alloc(15_000, 'x') } as const;
    for (let sent = 0; sent < 1000; sent++) {
      await device.inform(trapPort, VENDOR_TRAP, [filler, { oid: `${VENDOR_TRAP}.1`, type: 'Integer', value: sent }]);
    }
    await pager.ok('TRAPON');
    pager.socket.pause().write('HISTORY\r\n');
    await expect.poll(async () => (await daemon.fields('STATS'))['clients.closed.behind']).toBe('1');
    await inform(1000);

    stalled.socket.resume();
    await stalled.closed;
    expect(stalled.lines.slice(-2)).toEqual([expect.stringMatching(/^ERROR: closing .*too far behind/), 'NOK.']);
    const all = Array.from({ length: 1001 }, (_, number) => number);
    await expect.poll(() => numbersIn(healthy.lines)).toEqual(all);
    pager.socket.resume();
    const reply = await pager.reply();
    expect(reply.map((line) => line.slice(0, 4))).toEqual([...Array(1000).fill('HIST'), 'OK.']);
    await pager.sees(/^TRAP: .*=1000$/);
  });
});
