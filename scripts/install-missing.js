// Plain JavaScript, because it runs before anything is installed.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';

const root = new URL('../', import.meta.url);
const readJson = (path) => JSON.parse(readFileSync(new URL(path, root), 'utf8'));

function isInstalled([path, locked]) {
  if (path === '' || locked.optional) return true;
  const manifest = `${path}/package.json`;
  return existsSync(new URL(manifest, root)) && readJson(manifest).version === locked.version;
}

function npm(...args) {
  const shell = process.platform === 'win32';
  const { status } = spawnSync('npm', args, {
    cwd: root,
    stdio: 'inherit',
    shell,
    env: { JOBS: 'max', ...process.env },
  });
  if (status !== 0) {
    console.error(`"npm ${args.join(' ')}" failed. If SQLite could not be compiled, install python3, make and g++.`);
    process.exit(1);
  }
}

if (!Object.entries(readJson('package-lock.json').packages).every(isInstalled)) {
  console.error('Installing dependencies; this takes a minute or two where SQLite has to be compiled.');
  npm('ci', '--include=dev');
}

// The addon is missing after an interrupted install, and stale after a change of Node version.
const addon = spawnSync(process.execPath, ['-e', 'require("better-sqlite3")(":memory:")'], { cwd: root });
if (addon.status !== 0) npm('rebuild', 'better-sqlite3');
