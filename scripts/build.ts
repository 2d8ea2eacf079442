import { execFileSync } from 'node:child_process';
import { chmodSync, readdirSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { compile, ROOT } from './compile.js';

const dist = join(ROOT, 'dist');

rmSync(dist, { recursive: true, force: true });
await compile(dist);
for (const program of readdirSync(join(dist, 'cli/bin'))) chmodSync(join(dist, 'cli/bin', program), 0o755);

// Only the declarations of what the package exports; `npm run typecheck` does the checking.
const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
execFileSync(process.execPath, [tsc, '-p', join(ROOT, 'scripts/tsconfig.library.json')], { stdio: 'inherit' });
