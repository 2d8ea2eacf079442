import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { firstLine, runProgram } from '../../daemon/run-program.js';

const PATIENT = { timeoutMs: 60_000 };

function isRunning(pid: number) {
  try {
    process.kill(pid, 0);
    return process.platform !== 'linux' || !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

test('arguments reach the program as they are, with no shell between', async () => {
  expect(await runProgram(['echo', '$HOME; `id` *'], PATIENT)).toEqual({
    code: 0,
    failure: undefined,
    stdout: '$HOME; `id` *\n',
    stderr: '',
  });
});

test('a program gets its input and environment, and its exit code is told', async () => {
  const options = { ...PATIENT, input: 'in ', env: { WORD: 'env' } };
  const result = await runProgram(['sh', '-c', 'cat; echo $WORD; echo second; exit 2'], options);
  expect(result).toMatchObject({ code: 2, failure: 'sh exited with code 2' });
  expect(firstLine(result)).toBe('in env');
});

test('a program that cannot start is a failure that hides its arguments', async () => {
  const missing = await runProgram(['no-such-program', 'secret'], PATIENT);
  expect(missing.failure).toBe('no-such-program cannot be run: no such file or folder');
  expect((await runProgram(['echo', 'secret\0'], PATIENT)).failure).toBe(
    'echo cannot be run: an argument holds a NUL character',
  );
});

test('a timeout ends the children too', async () => {
  const result = await runProgram(['sh', '-c', 'sleep 600 & echo $!; wait'], { timeoutMs: 1000 });
  expect(result).toMatchObject({ code: undefined, failure: 'sh did not finish within 1s' });
  await expect.poll(() => isRunning(Number.parseInt(result.stdout))).toBe(false);
});

test('an abort ends the program', async () => {
  const stopping = new AbortController();
  const running = runProgram(['sleep', '600'], { ...PATIENT, signal: stopping.signal });
  stopping.abort();
  expect((await running).failure).toBe('sleep was stopped');
});

test('a service that the program started lives on, and is not waited for', async () => {
  const result = await runProgram(['sh', '-c', 'sleep 600 & echo $!'], PATIENT);
  const pid = Number.parseInt(result.stdout);
  expect([result.code, isRunning(pid)]).toEqual([0, true]);
  process.kill(pid);
});

test('output is bounded', async () => {
  const result = await runProgram(['head', '-c', '5000000', '/dev/zero'], PATIENT);
  expect([result.code, result.stdout.length]).toEqual([0, 65_536]);
});
