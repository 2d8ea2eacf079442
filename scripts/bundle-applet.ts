import { copyFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const SOURCE = fileURLToPath(new URL('../applet', import.meta.url));
/** What is bundled from others; their licences ask to travel with it. */
const LICENSED = { preact: 'preact', uplot: 'uplot', inter: '@fontsource-variable/inter' };

/** Builds the applet into `<outdir>/applet/`, where the web server looks for it. */
export async function bundleApplet(outdir: string): Promise<void> {
  const folder = resolve(outdir, 'applet');
  await build({
    absWorkingDir: SOURCE,
    entryPoints: [
      { in: 'main.tsx', out: 'applet' },
      { in: 'styles/index.css', out: 'applet' },
      { in: 'index.html', out: 'index' },
      { in: 'icon.svg', out: 'icon' },
    ],
    outdir: folder,
    loader: { '.html': 'copy', '.svg': 'copy', '.woff2': 'file' },
    assetNames: 'font',
    bundle: true,
    minify: true,
    format: 'esm',
    target: ['chrome123', 'firefox126', 'safari17.5'],
  });
  for (const [name, from] of Object.entries(LICENSED)) {
    const manifest = createRequire(import.meta.url).resolve(`${from}/package.json`);
    await copyFile(join(manifest, '../LICENSE'), join(folder, `LICENSE-${name}`));
  }
}
