import type { Command } from 'commander';
import { type Running, runInForeground } from '../foreground.js';
import { addTogetherFlags, Together, type TogetherFlags } from '../together.js';
import { demoNetwork, type Incident } from './network.js';

const FIRST_MS = 3000;
const STEP_MS = 10_000;
/** Each incident lasts this many steps. */
const LASTS = 2;
/** Steps of calm between rounds. */
const CALM = 2;

const THINGS_TO_TRY = `Two simulated sites are being monitored. Something breaks every ten seconds, and recovers later. Try:

  PROBLEMS                 what is wrong now, and why
  STATUS ALL               every token
  SUB ALL                  each change as it happens
  TRAPON                   each trap as it arrives
  STOP ams.app1.billing    and START it again
  HELP                     the rest

Ctrl-C stops the demo.`;

/** Returns the function that ends the play. */
function play(incidents: readonly Incident[]): () => void {
  let step = 0;
  const next = (): void => {
    incidents[step - LASTS]?.(false);
    incidents[step]?.(true);
    step = (step + 1) % (incidents.length + LASTS + CALM);
    timer = setTimeout(next, STEP_MS);
  };
  let timer = setTimeout(next, FIRST_MS);
  return () => clearTimeout(timer);
}

async function demo(flags: TogetherFlags): Promise<Running> {
  const { sites, incidents } = demoNetwork();
  const devices = sites.flatMap((site) => site.devices);
  const together = new Together('icms demo', flags);
  await Promise.all(devices.map((device) => device.listen()));
  void together.stopped.then(() => Promise.all(devices.map((device) => device.close())));
  const cmsds = await together.start(sites.map((site) => site.config));
  for (const [at, site] of sites.entries()) {
    for (const device of site.devices) device.trapPort = cmsds[at]?.addresses.get('traps.listen')?.port ?? 0;
  }
  void together.stopped.then(play(incidents));
  console.log(['The iCMS demo is running:', '', ...together.directions, '', THINGS_TO_TRY].join('\n'));
  return together;
}

export function addDemoCommand(program: Command): void {
  const command = program
    .command('demo')
    .summary('monitor a simulated network in which things break')
    .description('Runs simulated devices on real UDP, two cmsds, a masterd and the applet. Things break and recover.');
  addTogetherFlags(command).action((flags: TogetherFlags) => runInForeground(() => demo(flags)));
}
