import { cpus } from 'node:os';
import { installPrograms } from '../support/programs.js';
import { fanOut, latency } from './delivery.js';
import { PEER_PROGRAMS } from './peers/debian.js';
import { pollTenfold, pollV2c, pollV3 } from './polling.js';
import { pool, postgresEvents } from './postgres.js';
import { scale } from './scale.js';
import { soak } from './soak.js';
import { traps } from './traps.js';

const USUAL = {
  poll: pollV2c,
  v3: pollV3,
  traps,
  latency,
  fanout: fanOut,
  tenfold: pollTenfold,
  scale: () => scale(50),
  postgres: postgresEvents,
  pool,
};
const PARTS: Record<string, () => Promise<void>> = { ...USUAL, million: () => scale(100), soak };

const wanted = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(USUAL);
const unknown = wanted.filter((name) => !(name in PARTS));
if (unknown.length > 0) {
  console.error(`No such part: ${unknown.join(', ')}. There are: ${Object.keys(PARTS).join(', ')}.`);
  process.exit(2);
}

installPrograms(PEER_PROGRAMS);
console.log(`Node ${process.version}, ${cpus().length} cores of ${cpus()[0].model}`);
for (const name of wanted) {
  try {
    await PARTS[name]();
  } catch (error) {
    console.error(`\n${name} failed: ${(error as Error).stack}`);
    process.exitCode = 1;
  }
}
