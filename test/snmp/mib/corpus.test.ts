import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { loadMibs, Mib, qualifiedName, type Definition } from '../../../snmp/mib/index.js';
import { CORPUS, lacksCorpus } from '../../support/corpus.js';
import { lacks } from '../../support/programs.js';

const STANDARD = join(CORPUS, 'mibs/standard');
const VENDOR = join(CORPUS, 'mibs/vendor');
const NET_SNMP = ['/usr/share/snmp/mibs'].filter((folder) => existsSync(folder));

/** Names that the modules in the corpus leave to be understood. */
const UNWRITTEN = ['ccitt', 'iso', 'joint-iso-ccitt', 'egpNeighborLoss'];

function facts({ oid, kind, access, syntax, index, augments, objects }: Definition, builtIn: Definition) {
  const { base, hint, ranges, sizes, labels } = syntax ?? {};
  // Of a long enumeration other than ifType, only the labels that are met in practice are built in.
  const shared = [...(labels ?? [])].filter(([number]) =>
    ((labels?.size ?? 0) < 25 || builtIn.name === 'ifType') && builtIn.syntax?.labels
      ? true
      : builtIn.syntax?.labels?.has(number),
  );
  return {
    oid,
    kind,
    access,
    base,
    hint,
    ranges,
    sizes,
    shared,
    index: index?.map(({ name }) => name),
    augments,
    objects: objects ?? [],
  };
}

describe.skipIf(lacksCorpus)('published MIBs', () => {
  it('agree with the built-in names', async () => {
    const { mib } = await loadMibs([STANDARD, ...NET_SNMP]);
    const builtIn = new Set(Mib.builtIn().definitions());
    const loadedModules = new Set([...mib.definitions()].flatMap((each) => (builtIn.has(each) ? [] : [each.module])));
    const checkable = [...builtIn].filter(({ module, name }) => loadedModules.has(module) && !UNWRITTEN.includes(name));
    expect(checkable.length).toBeGreaterThan(450);
    for (const ours of checkable) {
      const published = mib.namesakes(ours.name).find((each) => each.module === ours.module && each !== ours);
      expect.soft(facts(ours, ours), qualifiedName(ours)).toEqual(published && facts(published, ours));
    }
  });

  it.skipIf(lacks('snmptranslate'))('give every name and OID that snmptranslate does', async () => {
    const folders = [STANDARD, VENDOR, ...NET_SNMP];
    const { stdout } = spawnSync('snmptranslate', ['-M', folders.join(':'), '-m', 'ALL', '-Pu', '-Tz'], {
      encoding: 'utf8',
      maxBuffer: 2 ** 28,
      stdio: ['ignore', 'pipe', 'ignore'],
    });
    // Net-SNMP makes up names with a "#" for places that have none.
    const theirs = [...stdout.matchAll(/^"([^"#]*)"\t+"([\d.]*)"/gm)].map(([, name, oid]) => `${name} ${oid}`);
    const ours = new Set([...(await loadMibs(folders)).mib.definitions()].map(({ name, oid }) => `${name} ${oid}`));
    expect(theirs.length).toBeGreaterThan(10_000);
    expect(theirs.filter((each) => !ours.has(each))).toEqual([]);
  });
});
