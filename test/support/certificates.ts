import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratchFolder } from './icms.js';

/** A self-signed certificate and its key, as PEM text. */
export function selfSigned(names = 'IP:127.0.0.1,DNS:localhost') {
  const folder = scratchFolder();
  const request =
    'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=test -keyout key -out cert';
  execFileSync('openssl', [...request.split(' '), '-addext', `subjectAltName=${names}`], {
    cwd: folder,
    stdio: 'ignore',
  });
  return { cert: readFileSync(join(folder, 'cert'), 'utf8'), key: readFileSync(join(folder, 'key'), 'utf8') };
}
