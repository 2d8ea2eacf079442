import { setTimeout as sleep } from 'node:timers/promises';
import type { DaemonProcess } from '../support/icms.js';
import type { Postgres } from '../support/postgres.js';
import type { tcpRelay } from '../support/tcp-relay.js';

/** Does the harm, lets it last `ms`, and mends it. Faults with the same `victim` never overlap. */
export interface Fault {
  name: string;
  victim: object;
  inflict(ms: number): Promise<void>;
}

function fault(name: string, victim: object, harm: () => unknown, mend: () => unknown): Fault {
  return { name, victim, inflict: async (ms) => void (await harm(), await sleep(ms), await mend()) };
}

export function daemonFaults(role: string, daemon: DaemonProcess) {
  return [
    fault(
      `kill ${role}`,
      daemon,
      () => daemon.stop('SIGKILL'),
      () => daemon.start(),
    ),
    fault(
      `freeze ${role}`,
      daemon,
      () => daemon.child.kill('SIGSTOP'),
      () => daemon.child.kill('SIGCONT'),
    ),
  ];
}

export function linkFaults(relay: Awaited<ReturnType<typeof tcpRelay>>) {
  return (['cut', 'frozen'] as const).map((state) =>
    fault(
      `${state} link`,
      relay,
      () => relay.set(state),
      () => relay.set('open'),
    ),
  );
}

export function databaseFaults(postgres: Postgres) {
  return (['clean', 'crash'] as const).map((how) =>
    fault(
      `${how} stop of PostgreSQL`,
      postgres,
      () => postgres.stop(how),
      () => postgres.start(),
    ),
  );
}

/** Numbers in [0, 1) that a seed decides (Lehmer's generator). */
export function seeded(seed: number) {
  let state = (Math.abs(seed) % 2_147_483_646) + 1;
  return () => (state = (state * 48_271) % 2_147_483_647) / 2_147_483_647;
}

/** Goes through the kinds of fault in shuffled rounds, two at a time, until `enough`. Returns how often each came. */
export async function wreak(faults: Fault[], seed: number, enough: (count: number) => boolean) {
  const random = seeded(seed);
  const kinds = [...new Set(faults.map(({ name }) => name))];
  const tally: Record<string, number> = {};
  const busy = new Map<object, Promise<unknown>>();
  let round: string[] = [];
  let count = 0;
  const lane = async () => {
    while (!enough(count)) {
      if (round.length === 0) round = [...kinds];
      const [kind] = round.splice(Math.floor(random() * round.length), 1);
      const candidates = faults.filter(({ name }) => name === kind);
      const { victim, inflict } = candidates[Math.floor(random() * candidates.length)];
      // One in four outlasts the masters' patience and the pool's leases.
      const ms = random() < 0.25 ? 2500 + random() * 1000 : random() * 800;
      count++;
      tally[kind] = (tally[kind] ?? 0) + 1;
      busy.set(
        victim,
        Promise.resolve(busy.get(victim)).then(() => inflict(ms)),
      );
      await busy.get(victim);
      await sleep(300);
    }
  };
  await Promise.all([lane(), lane()]);
  return tally;
}
