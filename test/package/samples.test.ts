import { readFileSync } from 'node:fs';
import { Ajv2020 } from 'ajv/dist/2020.js';
import { format } from 'prettier';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { z } from 'zod';
import { loadEitherConfig } from '../../cli/daemon-config.js';
import { cmsdSchema } from '../../cmsd/config.js';
import { masterdSchema } from '../../masterd/config.js';

const NO_FILE = { folder: '.', raw: {}, report() {}, reportElsewhere() {}, locate: () => ({ file: '' }) };

describe.each([
  ['cmsd', cmsdSchema],
  ['masterd', masterdSchema],
] as const)('%s', (kind, schemaFor) => {
  const sample = `docs/samples/${kind}.yaml`;
  const schema = z.toJSONSchema(schemaFor(NO_FILE), { io: 'input', reused: 'ref' });

  test('the JSON Schema is that of the config', async () => {
    const text = await format(JSON.stringify(schema), { parser: 'json', printWidth: 120 });
    await expect(text).toMatchFileSnapshot(`../../docs/samples/${kind}.schema.json`);
  });

  test('the sample passes both the daemon and the schema, and a wrong key fails the schema', () => {
    expect(loadEitherConfig(sample).kind).toBe(kind);
    const validate = new Ajv2020({ strict: false }).compile(schema);
    const config = parse(readFileSync(sample, 'utf8'));
    expect(validate(config) || validate.errors).toBe(true);
    expect(validate({ ...config, web: { lisen: 7180 } })).toBe(false);
  });
});
