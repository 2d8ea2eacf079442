import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { bundleApplet } from './bundle-applet.js';

export const ROOT: string = fileURLToPath(new URL('..', import.meta.url));

const NODE_FOLDERS = ['protocol', 'snmp', 'daemon', 'cmsd', 'masterd', 'cli'];

/** Writes one JavaScript file for each source file, so that stack traces and profiles keep the source's names. */
export async function compile(outdir: string): Promise<void> {
  const entryPoints = NODE_FOLDERS.flatMap((folder) =>
    readdirSync(join(ROOT, folder), { recursive: true, encoding: 'utf8' })
      .filter((file) => file.endsWith('.ts') && !file.endsWith('.d.ts'))
      .map((file) => join(ROOT, folder, file)),
  );
  await build({ entryPoints, outdir, outbase: ROOT, platform: 'node', format: 'esm', target: 'node20' });
  await bundleApplet(outdir);
}
