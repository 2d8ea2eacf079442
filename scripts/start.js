// `npm start` builds afresh, which takes under a second, and runs the demo unless it is given another command.
import { tsImport } from 'tsx/esm/api';

const { compile } = await tsImport('./compile.ts', import.meta.url);
await compile('.build/start');

const args = process.argv.slice(2);
const isDemo = args.length === 0 || /^--(listen|web|data)\b/.test(args[0]);
// npm runs scripts in the package's folder; paths that the user typed are relative to where they were.
process.chdir(process.env.INIT_CWD ?? '.');
const { main } = await import('../.build/start/cli/program.js');
await main(isDemo ? ['demo', ...args] : args);
