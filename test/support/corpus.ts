import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';

/** Real devices' recordings and published MIB files, which are other people's data and so live outside the project. */
export const CORPUS = resolve(process.env.ICMS_CORPUS ?? '../shared');

export const lacksCorpus = !existsSync(join(CORPUS, 'recordings')) || !existsSync(join(CORPUS, 'mibs'));
