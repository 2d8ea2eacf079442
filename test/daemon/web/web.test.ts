import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { type IncomingMessage, request as httpRequest } from 'node:http';
import { request as httpsRequest, type RequestOptions } from 'node:https';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { gunzipSync } from 'node:zlib';
import { describe, expect, onTestFinished, test } from 'vitest';
import { type ClientOptions, WebSocket } from 'ws';
import { requireEncryption } from '../../../daemon/web/guard.js';
import { statsText } from '../../../daemon/web/metrics.js';
import { selfSigned } from '../../support/certificates.js';
import { cmsd, runIcms, scratchFolder } from '../../support/icms.js';
import { freePort } from '../../support/ports.js';
import { lacks } from '../../support/programs.js';
import { siteWithSwitch } from '../../support/site.js';

const USERS = [{ name: 'noc', secret: 'pä:ss', role: 'read' }];

async function get(port: number, path: string, options: RequestOptions = {}) {
  const request = (options.ca ? httpsRequest : httpRequest)({
    host: '127.0.0.1',
    port,
    path,
    agent: false,
    ...options,
  });
  const [response] = (await once(request.end(), 'response')) as [IncomingMessage];
  const bytes = await buffer(response);
  const text = (response.headers['content-encoding'] === 'gzip' ? gunzipSync(bytes) : bytes).toString();
  return { status: response.statusCode, headers: response.headers, bytes, text };
}

async function openSocket(url: string, options?: ClientOptions) {
  const socket = new WebSocket(url, options);
  const heard = { text: '', binary: false };
  socket.on('message', (data, binary) =>
    Object.assign(heard, { text: heard.text + data, binary: heard.binary || binary }),
  );
  await once(socket, 'open');
  onTestFinished(() => socket.terminate());
  return { socket, heard };
}

async function webDaemon(web: object = {}, config: object = {}, files?: Record<string, string>) {
  const port = await freePort();
  const daemon = await cmsd({ web: { listen: `127.0.0.1:${port}`, ...web }, ...config }, { files });
  return { daemon, port, url: `ws://127.0.0.1:${port}/ws` };
}

test('the applet is served whole, under 150 KB gzipped, with a strict policy and nothing else from the disk', async () => {
  const { port } = await webDaemon();
  const page = await get(port, '/');
  expect(page.headers['content-security-policy']).toMatch(/^default-src 'none'; script-src 'self'; style-src 'self'/);
  expect(page.text).not.toMatch(/https?:|<style|style=|<script(?![^>]* src=)/);

  let total = 0;
  for (const path of ['/', '/applet.js', '/applet.css', '/font.woff2', '/icon.svg']) {
    const { status, bytes, headers } = await get(port, path, { headers: { 'accept-encoding': 'gzip' } });
    expect(status, path).toBe(200);
    expect((await get(port, path, { headers: { 'if-none-match': headers.etag } })).status).toBe(304);
    total += bytes.length;
  }
  expect(total).toBeLessThan(150_000);
  for (const path of ['/../daemon/core.js', '/%2e%2e/package.json', '//', '/constructor']) {
    expect((await get(port, path)).status, path).toBe(404);
  }
  expect((await get(port, '/', { method: 'POST' })).status).toBe(405);
});

test('the WebSocket speaks the line protocol in text frames, with or without line endings', async () => {
  const { daemon, port, url } = await webDaemon();
  for (const at of [url, `ws://127.0.0.1:${port}/`]) {
    const { socket, heard } = await openSocket(at);
    socket.send('HELLO');
    socket.send('STATUS ams\r\nAVAIL\n');
    socket.send(Buffer.from([255, 253, 1, ...Buffer.from('CLOSE')]));
    expect((await once(socket, 'close'))[0]).toBe(1000);
    expect(heard).toEqual({ text: 'Hi.\r\nOK.\r\nams = UP\r\nOK.\r\nams\r\nOK.\r\nOK.\r\n', binary: false });
  }

  const overlong = await openSocket(url);
  overlong.socket.send('x'.repeat(9000));
  await expect.poll(() => overlong.heard.text).toMatch(/^ERROR: closing a line is longer than 8192 bytes/);
  const huge = await openSocket(url);
  huge.socket.send('x'.repeat(300_000));
  expect((await once(huge.socket, 'close'))[0]).toBe(1009);

  const pipelined = await openSocket(url);
  for (let batch = 0; batch < 4; batch++) pipelined.socket.send('HELLO\n'.repeat(500));
  await expect.poll(() => pipelined.heard.text).toBe('Hi.\r\nOK.\r\n'.repeat(2000));
  expect(await daemon.stop()).toBe(0);
  await expect.poll(() => pipelined.heard.text).toMatch(/the daemon is stopping\r\nNOK.\r\n$/);
});

test('a foreign Origin or Host is refused', async () => {
  const { port, url } = await webDaemon({ hosts: 'NOC.example.net' });
  const foreign = ['http://other.example', 'null', 'http://127.0.0.1:1', `http://127.0.0.1:${port}.other.example`];
  for (const origin of [...foreign, 'https://noc.example.net:8443']) {
    await expect(openSocket(url, { origin }), origin).rejects.toThrow('403');
  }
  const rebound = { origin: `http://other.example:${port}`, headers: { host: `other.example:${port}` } };
  await expect(openSocket(url, rebound)).rejects.toThrow('403');
  expect(await get(port, '/metrics', rebound)).toMatchObject({ status: 403, text: expect.stringContaining('"hosts"') });
  expect((await get(port, '/healthz', rebound)).status).toBe(200);

  for (const origin of [`http://127.0.0.1:${port}`, 'https://noc.example.net']) await openSocket(url, { origin });
  for (const host of ['localhost', `[::1]:${port}`, hostname(), `noc.example.net.:${port}`]) {
    expect((await get(port, '/', { headers: { host } })).status, host).toBe(200);
  }
});

test('the web has the roles of TCP, and only /healthz and the applet are open', async () => {
  const { port, url } = await webDaemon({}, { users: USERS, allow: [{ from: '127.0.0.9', role: 'read' }] });
  expect(await get(port, '/healthz')).toMatchObject({ status: 200, text: 'ok\n' });
  const refused = await get(port, '/metrics');
  expect([refused.status, refused.headers['www-authenticate']]).toEqual([401, expect.stringMatching(/^Basic /)]);
  expect((await get(port, '/metrics', { auth: 'noc:wrong' })).status).toBe(401);
  expect((await get(port, '/metrics', { auth: 'noc:pä:ss' })).text).toContain('icms_logins_failed_total 1\n');
  expect((await get(port, '/metrics', { localAddress: '127.0.0.9' })).status).toBe(200);

  const { socket, heard } = await openSocket(url);
  socket.send('AVAIL\nAUTH noc pä:ss\nAVAIL\nSHUTDOWN');
  await expect
    .poll(() => heard.text)
    .toMatch(/^ERROR: login-required .*\r\nNOK.\r\nOK.\r\nams\r\nOK.\r\nERROR: forbidden/);
  const basic = await openSocket(url, { auth: 'noc:pä:ss' });
  basic.socket.send('WHOAMI');
  await expect.poll(() => basic.heard.text).toContain('user=noc\r\nrole=read');
});

test('/metrics has health, token states and the readings asked for, each series once', async () => {
  const port = await freePort();
  const metrics = { tokens: ['ams.sw1*', '*.if.*'], readings: ['*.Gi0_1', 'ams.sw1.if.Gi0_1'] };
  const { device } = await siteWithSwitch('ams', { web: { listen: port, metrics } });
  device.setLink(2, false);
  const scrape = async () => (await get(port, '/metrics', { headers: { 'accept-encoding': 'gzip' } })).text;
  await expect.poll(scrape).toContain('icms_token_problem{token="ams.sw1.if.Gi0_2",status="DOWN"} 1\n');
  await expect.poll(scrape).toMatch(/^icms_reading\{token="ams.sw1.if.Gi0_1",informational="inBps"\} \d/m);

  const samples = (await scrape()).split('\n').filter((line) => line !== '' && !line.startsWith('#'));
  for (const sample of samples) expect(sample).toMatch(/^icms_[a-z_\d]+(\{.*\})? -?[\d.e+-]+$/);
  expect(new Set(samples.map((sample) => sample.replace(/ \S+$/, ''))).size).toBe(samples.length);
  expect(samples).toEqual(expect.arrayContaining(['icms_healthy 1', 'icms_tokens_status{status="DOWN"} 1']));
  expect(samples.filter((sample) => sample.startsWith('icms_token_status'))).toHaveLength(4);
  expect(samples.filter((sample) => /^icms_reading.*Gi0_2/.test(sample))).toEqual([]);
});

test('stats take the names and units that Prometheus expects', async () => {
  const text = await statsText([
    { name: 'polls.lateMs', value: 1500 },
    { name: 'traps.dropped', value: 3, counter: true, labels: { badReason: 'a"b\n' } },
    { name: 'traps.dropped', value: 3, counter: true },
    { name: 'link', value: 'connected' },
  ]);
  expect(text).toContain('icms_polls_late_seconds 1.5\n');
  expect(text).toContain('icms_traps_dropped_total{bad_reason="a\\"b\\n"} 3\n');
  expect(text).not.toMatch(/connected|^icms_traps_dropped_total 3/m);
});

test('a reload moves the port and keeps open WebSockets; a port in use changes nothing', async () => {
  const { daemon, port, url } = await webDaemon();
  const { socket, heard } = await openSocket(url);
  daemon.configure({ site: 'ams', web: daemon.address });
  expect((await daemon.ask('RELOAD'))[0]).toMatch(/already in use.*"web"/);
  expect((await get(port, '/healthz')).status).toBe(200);

  const moved = await freePort();
  daemon.configure({ site: 'ams', web: `127.0.0.1:${moved}` });
  expect(await daemon.ask('RELOAD')).toEqual(['changed web']);
  expect((await get(moved, '/healthz')).status).toBe(200);
  await expect(get(port, '/healthz')).rejects.toThrow('ECONNREFUSED');
  socket.send('HELLO');
  await expect.poll(() => heard.text).toBe('Hi.\r\nOK.\r\n');
});

test('a bad web section is explained', async () => {
  const file = join(scratchFolder(), 'cmsd.yaml');
  writeFileSync(file, 'site: ams\nweb:\n  listen: 0.0.0.0:7180\n  hosts: [https://noc]\n  metric: {}\n');
  const { code, stderr } = await runIcms(['check', file]);
  expect(code).toBe(2);
  for (const cure of ['anyone could be admin', 'no scheme or port', 'did you mean']) expect(stderr).toContain(cure);
});

describe.skipIf(lacks('openssl'))('with a certificate', () => {
  test('the same port speaks HTTPS, and a reload renews the certificate', async () => {
    const [first, second] = [selfSigned(), selfSigned()];
    const { daemon, port } = await webDaemon({}, { tls: { cert: 'cert', key: 'key' } }, first);
    expect((await get(port, '/', { ca: first.cert })).text).toContain('<title>iCMS');
    expect((await get(port, '/')).status).toBe(200);
    const { socket, heard } = await openSocket(`wss://127.0.0.1:${port}/ws`, { ca: first.cert });

    for (const [name, pem] of Object.entries(second)) writeFileSync(join(daemon.folder, name), pem);
    await daemon.ask('RELOAD');
    await expect(get(port, '/', { ca: first.cert })).rejects.toThrow(/certificate/);
    expect((await get(port, '/metrics', { ca: second.cert })).status).toBe(200);
    socket.send('HELLO');
    await expect.poll(() => heard.text).toBe('Hi.\r\nOK.\r\n');
  });

  test('plain HTTP from another machine is sent to HTTPS', () => {
    const request = { url: '/metrics', headers: { host: 'noc:7180' }, socket: { remoteAddress: '::ffff:192.0.2.7' } };
    const redirect = expect.objectContaining({ status: 308, headers: { Location: 'https://noc:7180/metrics' } });
    expect(() => requireEncryption(request as never, { config: { tls: {} } } as never)).toThrow(redirect);
    expect(() => requireEncryption(request as never, { config: {} } as never)).not.toThrow();
  });
});
