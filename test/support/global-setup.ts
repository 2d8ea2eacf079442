import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { compile, ROOT } from '../../scripts/compile.js';
import { CORPUS, lacksCorpus } from './corpus.js';
import { installPrograms } from './programs.js';

/** Tests run the program from a build of their own, so that they neither need nor disturb `dist/`. */
export default async function setup() {
  installPrograms();
  if (lacksCorpus) console.warn(`SKIPPING the corpus tests: ${CORPUS} has no recordings/ and mibs/. Set ICMS_CORPUS.`);
  const build = join(ROOT, '.build', String(process.pid));
  await compile(build);
  process.env.ICMS_BUILD = build;
  return () => rmSync(build, { recursive: true, force: true });
}
