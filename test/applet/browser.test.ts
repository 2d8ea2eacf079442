import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { type Browser, chromium, type Locator } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { masterd } from '../support/icms.js';
import { freePort } from '../support/ports.js';
import { findProgram, lacks } from '../support/programs.js';
import { IFX_ENTRY } from '../support/simulator.js';
import { SERVICE_OID, siteWithSwitch, VENDOR_TRAP } from '../support/site.js';

const QUIET = ['--disable-gpu', '--disable-quic', '--disable-background-networking', '--disable-component-update'];
const HTML = '<img src=x onerror="document.title=1"><b>bold</b>';

let browser: Browser;

const textOf = (locator: Locator) => expect.poll(async () => (await locator.allTextContents()).join('\n'));

/** A switch, its cmsd, a masterd and a page on it. A script error or a breach of the policy fails the test. */
async function openApplet(hash = '', config: object = {}) {
  const site = await siteWithSwitch();
  const port = await freePort();
  const master = await masterd([site.daemon], { web: `127.0.0.1:${port}`, ...config });
  const page = await browser.newPage();
  const errors: string[] = [];
  page.on('pageerror', (error) => errors.push(error.message));
  page.on('console', (message) => /Content Security|Trusted/.test(message.text()) && errors.push(message.text()));
  onTestFinished(async () => {
    await page.close();
    expect(errors).toEqual([]);
  });
  const go = (to: string) => page.goto(`http://127.0.0.1:${port}/#/${to}`);
  await go(hash);
  const region = (name: string) => page.getByRole('region', { name, exact: true });
  const button = (name: string) => page.getByRole('button', { name, exact: true }).last();
  return { ...site, master, port, page, go, region, button };
}

describe.skipIf(lacks('chromium'))('the applet in Chromium', () => {
  beforeAll(async () => {
    browser = await chromium.launch({ executablePath: findProgram('chromium'), args: QUIET });
  });
  afterAll(() => browser.close());

  test('a change appears without a reload, is acknowledged, and is found by keyboard', async () => {
    const { page, device, daemon, region, button } = await openApplet();
    await textOf(region('Problems')).toContain('All clear');
    device.setLink(2, false);
    await textOf(region('Problems')).toMatch(/Down.*ams\.sw1\.if\.Gi0_2/);
    await textOf(region('Recent changes')).toContain('ams.sw1.if.Gi0_2 Down');
    await expect.poll(() => page.title()).toBe('(1) Problems · iCMS');

    await button('Acknowledge ams.sw1.if.Gi0_2').click();
    await page.getByLabel('Note').fill('cable "B", again,');
    await page.keyboard.press('Enter');
    await textOf(region('Being seen to')).toContain('cable "B", again,');
    expect(await daemon.ask('PROBLEMS')).toEqual([]);

    await page.locator('dialog').waitFor({ state: 'detached' });
    await page.keyboard.press('/');
    await page.locator('[type=search]:focus').fill('gi0/');
    await textOf(page.locator('.side')).toContain('2 tokens found');
    await page.keyboard.press('ArrowDown');
    for (const key of ['End', 'Enter']) await page.keyboard.press(key, { delay: 20 });
    await textOf(region('Why')).toMatch(/Down for .*Acknowledged by anonymous/);
    await textOf(region('History')).toMatch(/\d%available/);
  });

  test('STOP is refused to a reader, and works once confirmed by an operator', async () => {
    const users = ['read', 'control'].map((role) => ({ name: role, secret: 'open sesame', role }));
    const { page, device, go, region, button } = await openApplet('tokens/ams.sw1.billing', { users });
    const logIn = async (user: string, secret = 'open sesame') => {
      await page.getByLabel('User').fill(user);
      await page.getByLabel('Secret').fill(secret);
      await button('Log in').click();
    };
    await logIn('read', 'wrong');
    await textOf(page.getByRole('alert')).toBe('wrong user or secret');
    await logIn('read');
    expect(await button('Stop').isDisabled()).toBe(true);
    await go('console');
    await page.getByLabel('Command').fill('STOP ams.sw1.billing');
    await page.keyboard.press('Enter');
    await textOf(page.getByRole('log')).toContain('ERROR: forbidden');

    await button('Log out').click();
    await logIn('control');
    await textOf(page.getByRole('log')).toMatch(/^The line protocol/);
    await go('tokens/ams.sw1.billing');
    await button('Stop').click();
    await button('Cancel').click();
    await page.locator('dialog').waitFor({ state: 'detached' });
    expect(device.sets).toEqual([]);
    await button('Stop').click();
    await page.getByRole('dialog').getByRole('button', { name: 'Stop' }).click();
    await textOf(region('Why')).toContain('Stopped for');
    expect(device.get(SERVICE_OID)).toBe(2);
    await textOf(region('History')).toContain('STOP by control');
  });

  test('HTML from a device stays text, in aliases, traps, walks and exports', async () => {
    const { page, device, trapPort, inform, go, region, button } = await openApplet('tokens/ams.sw1.if.Gi0_1');
    device.set(`${IFX_ENTRY}.18.1`, HTML);
    await button('Probe alias').click();
    await textOf(region('Informationals')).toContain(HTML);
    await textOf(region('Traffic')).toMatch(/In [\d.]+ Mbit\/s/);
    expect(await page.locator('main img').count()).toBe(0);

    await go('traps');
    await device.inform(trapPort, VENDOR_TRAP, [
      { oid: `${IFX_ENTRY}.18.1`, type: 'OctetString', value: Buffer.from(HTML) },
    ]);
    await textOf(region('Traps')).toContain(HTML);
    await button('Pause').click();
    await inform(424242);
    await textOf(region('Traps')).toMatch(/Resume \(1 new\).*1 trap, paused/);
    await button('Resume (1 new)').click();
    await page.getByRole('searchbox').fill('-424242');
    await textOf(region('Traps')).toContain('1 of 2 traps');
    const [download] = await Promise.all([page.waitForEvent('download'), button('CSV').click()]);
    expect(readFileSync(await download.path(), 'utf8')).toMatch(/^\ufeff"time",.*\r\n.*ifAlias.1=.*<b>bold.*\r\n$/);
    expect(await page.locator('main img').count()).toBe(0);

    await go('mib/ams.sw1/ifXTable');
    await button('Table').click();
    await textOf(page.getByRole('cell')).toContain(HTML);
    expect(await page.locator('main img').count()).toBe(0);
    await page.getByRole('treeitem', { name: /^ifXEntry/ }).click();
    await page.getByRole('treeitem', { name: /^ifName/ }).click();
    await textOf(page.locator('h1')).toBe('ifName');
    await page.getByLabel('Object', { exact: true }).fill('ifAlias.2');
    await button('Set').click();
    await page.getByLabel('Value').fill('to "core" 1');
    await page.keyboard.press('Enter');
    await textOf(page.getByRole('cell')).toBe('ifAlias.2\nto "core" 1');
  });

  test('the page greys out when masterd dies or freezes, and recovers by itself', async () => {
    const { page, device, master, region } = await openApplet();
    const greyness = () => page.locator('main').evaluate((main) => getComputedStyle(main).filter);
    await textOf(region('Problems')).toContain('All clear');
    await master.stop('SIGKILL');
    await textOf(page.getByRole('alert')).toContain('Connection lost');
    await textOf(region('Problems')).not.toContain('All clear');
    expect(await greyness()).toBe('grayscale(1)');

    device.setLink(1, false);
    await master.start();
    await textOf(region('Problems')).toContain('ams.sw1.if.Gi0_1');
    expect(await greyness()).toBe('none');

    master.child.kill('SIGSTOP');
    await textOf(page.getByRole('alert')).toContain('no answer');
    master.child.kill('SIGCONT');
    await expect.poll(greyness).toBe('none');
  });

  test('a page from another origin cannot open the WebSocket', async () => {
    const port = await freePort();
    const master = await masterd([{ address: `127.0.0.1:${await freePort()}` }], { web: `127.0.0.1:${port}` });
    const other = createServer((_request, response) => response.end('another site')).listen(
      await freePort(),
      '127.0.0.1',
    );
    await once(other, 'listening');
    const page = await browser.newPage();
    onTestFinished(() => page.close().then(() => void other.close().closeAllConnections()));
    await page.goto(`http://127.0.0.1:${(other.address() as { port: number }).port}/`);
    const outcome = await page.evaluate(
      (url) =>
        new Promise((done) =>
          Object.assign(new WebSocket(url), { onopen: () => done('open'), onerror: () => done('refused') }),
        ),
      `ws://127.0.0.1:${port}/ws`,
    );
    expect([outcome, (await master.fields('STATS'))['web.refused']]).toEqual(['refused', '1']);
  });
});
