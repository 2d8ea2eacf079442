import { closest } from '../protocol/suggest.js';
import { type CmsdConfig, cmsdSchema } from '../cmsd/config.js';
import { checkConfig } from '../daemon/config/load.js';
import { readUserFile, YamlFile } from '../daemon/config/yaml-file.js';
import { type MasterdConfig, masterdSchema } from '../masterd/config.js';

export type EitherConfig = { kind: 'cmsd'; config: CmsdConfig } | { kind: 'masterd'; config: MasterdConfig };

/** Reads either daemon's config. It is a masterd's when it has `sources`, or a misspelling of that, and no `site`. */
export function loadEitherConfig(file: string): EitherConfig {
  const yaml = new YamlFile(file, readUserFile(file));
  const keys = Object.keys(yaml.raw);
  return closest('sources', keys) !== undefined && !keys.includes('site')
    ? { kind: 'masterd', config: checkConfig(yaml, masterdSchema) }
    : { kind: 'cmsd', config: checkConfig(yaml, cmsdSchema) };
}
