// Simulated switches, each on its own loopback address. Their counters move, and one device in 50 has a port that
// changes state every 20 s. The fleet itself counts the polls, so that no poller is taken at its word.
import { ObjectStore, SnmpAgent, Value } from '../../../snmp/index.js';
import { AGENT_PORT, hostOf, IF_ENTRY, IFX_ENTRY, V2C, V3, V3_SHA1 } from '../work.js';
import { options, serve } from '../worker.js';

const { devices, ports } = options as { devices: number; ports: number };
const started = Date.now() - 30 * 86_400_000;
const lastPoll = new Float64Array(devices);
let [now, current, polls, longestGap, deadEvery] = [Date.now(), 0, 0, 0, 0];

function notePoll() {
  // An overshoot or a retry within the same poll is not another poll.
  if (now - lastPoll[current] < 500) return;
  if (lastPoll[current] > 0) longestGap = Math.max(longestGap, (now - lastPoll[current]) / 1000);
  lastPoll[current] = now;
  polls++;
}

function switchObjects(changing: boolean) {
  const store = new ObjectStore();
  store.set('1.3.6.1.2.1.1.1.0', Value.string('Simulated switch'));
  store.set('1.3.6.1.2.1.1.2.0', Value.oid('1.3.6.1.4.1.8072.9999.1'));
  store.set('1.3.6.1.2.1.1.3.0', () => Value.ticks((now - started) / 10));
  store.set('1.3.6.1.2.1.2.1.0', Value.integer(ports));
  for (let port = 1; port <= ports; port++) {
    const put = (entry: string, columns: object) => {
      for (const [column, value] of Object.entries(columns)) store.set(`${entry}.${column}.${port}`, value);
    };
    const octets = () => (now - started) * (1000 + port * 100);
    const rare = () => Value.counter((now - started) / 600_000);
    const zero = Value.counter(0);
    const zeros = (...columns: number[]) => Object.fromEntries(columns.map((column) => [column, zero]));
    const status = () =>
      Value.integer(changing && port === 2 && Math.floor(now / 20_000 + current / devices) % 2 ? 2 : 1);
    put(IF_ENTRY, {
      ...zeros(11, 12, 15, 17, 18),
      ...{
        1: Value.integer(port),
        2: Value.string(`GigabitEthernet1/0/${port}`),
        3: Value.integer(6),
        5: Value.gauge(1e9),
      },
      ...{
        7: Value.integer(1),
        8: status,
        9: Value.ticks(0),
        10: () => Value.counter(octets()),
        16: () => Value.counter(octets()),
      },
      ...{ 13: rare, 14: rare, 19: rare, 20: rare, 21: Value.gauge(0) },
    });
    put(IFX_ENTRY, {
      ...zeros(2, 3),
      ...Object.fromEntries([7, 8, 9, 11, 12].map((column) => [column, Value.counter64(0)])),
      1: Value.string(`Gi1/0/${port}`),
      6: () => Value.counter64(octets()),
      10: () => (port === ports && notePoll(), Value.counter64(octets())),
      ...{ 15: Value.gauge(1000), 18: Value.string(`Desk ${port}`), 19: Value.ticks(0) },
    });
  }
  return store;
}

const [steady, changing] = [switchObjects(false), switchObjects(true)];
const access = [V2C, V3, V3_SHA1].map((credentials) => ({ credentials }));
for (let device = 0; device < devices; device++) {
  const admit = () => {
    [now, current] = [Date.now(), device];
    return !(deadEvery > 0 && device % deadEvery === deadEvery - 1);
  };
  await new SnmpAgent({ access, objects: [device % 50 === 0 ? changing : steady], admit }).listen(
    hostOf(device),
    AGENT_PORT,
  );
}

// Each answer covers the time since the one before.
serve<{ deadEvery?: number }>((message) => {
  const answer = { polls, longestGap };
  [polls, longestGap, deadEvery] = [0, 0, message.deadEvery ?? deadEvery];
  return answer;
});
