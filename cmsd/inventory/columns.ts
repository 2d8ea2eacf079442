import { closest } from '../../protocol/suggest.js';

const SYNONYMS: Readonly<Record<string, string>> = {
  device: 'name',
  devicename: 'name',
  ip: 'address',
  ipaddress: 'address',
  parents: 'parent',
  alias: 'aliases',
  profile: 'profiles',
  credential: 'credentials',
  snmpport: 'port',
};

const FOR_PEOPLE = /^(#|(notes?|comments?|remarks?)$)/i;
const SECRETS = /community|password|authkey|privkey|secret/;

/** Letter case, spaces and punctuation do not count: `IP Address`, `max_repetitions`. */
function plain(heading: string): string {
  return heading.toLowerCase().replace(/[\s_.:*-]+/g, '');
}

/** As a spreadsheet names it. */
export function columnLetter(position: number): string {
  return (
    (position >= 26 ? columnLetter(Math.floor(position / 26) - 1) : '') + String.fromCharCode(65 + (position % 26))
  );
}

/** Which key of a device each heading of an inventory means. */
export class Columns {
  private readonly keys: string[];
  private readonly byHeading: Map<string, string>;

  constructor(deviceKeys: readonly string[]) {
    this.keys = [...deviceKeys.filter((key) => key !== 'services'), 'port'];
    this.byHeading = new Map([
      ...Object.entries(SYNONYMS),
      ...this.keys.map((key): [string, string] => [plain(key), key]),
    ]);
  }

  keyOf(heading: string): string | undefined {
    return this.byHeading.get(plain(heading));
  }

  /** Each column's key: null for one to pass over, and undefined for one with no heading. */
  read(headings: readonly string[], report: (message: string) => void): (string | null | undefined)[] {
    const keys = headings.map((heading) => this.keyOf(heading));
    return headings.map((heading, position) => {
      const key = keys[position];
      const first = keys.indexOf(key);
      if (heading === '' || (key !== undefined && first === position)) return key;
      if (key !== undefined)
        report(`columns ${columnLetter(first)} and ${columnLetter(position)} are both "${key}"; keep one`);
      else if (!FOR_PEOPLE.test(heading)) report(`unknown column "${heading}"; ${this.cureFor(heading)}`);
      return null;
    });
  }

  private cureFor(heading: string): string {
    if (SECRETS.test(plain(heading)))
      return 'define secrets under "credentials" in the config, and give their name in a column "credentials"';
    if (plain(heading) === 'services') return 'a device with services belongs under "devices" in the config';
    const near = closest(heading, this.keys);
    const ignore = 'start its heading with # to have it ignored';
    return near === undefined
      ? `${ignore}, or use one of ${this.keys.join(', ')}`
      : `did you mean ${near}? If not, ${ignore}`;
  }
}
