import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import { Refusal, takesGzip, writeHead } from './response.js';

const FOLDER = new URL('../../applet/', import.meta.url);

/** All that is ever read from disk: no path of a request reaches the file system. */
const FILES: ReadonlyMap<string, [file: string, type: string]> = new Map([
  ['/', ['index.html', 'text/html; charset=utf-8']],
  ['/index.html', ['index.html', 'text/html; charset=utf-8']],
  ['/applet.js', ['applet.js', 'text/javascript; charset=utf-8']],
  ['/applet.css', ['applet.css', 'text/css; charset=utf-8']],
  ['/font.woff2', ['font.woff2', 'font/woff2']],
  ['/icon.svg', ['icon.svg', 'image/svg+xml']],
]);

interface Asset {
  type: string;
  plain: Buffer;
  zipped: Buffer;
  tag: string;
}

async function readAsset(file: string, type: string): Promise<Asset> {
  const plain = await readFile(new URL(file, FOLDER));
  const tag = `W/"${createHash('sha256').update(plain).digest('base64url').slice(0, 22)}"`;
  return { type, plain, zipped: await promisify(gzip)(plain), tag };
}

/** The applet's files. They are read together, so that an upgrade under a running daemon cannot mix two releases. */
export class Assets {
  private loading: Promise<Map<string, Asset>> | undefined;

  async serve(path: string, request: IncomingMessage, response: ServerResponse): Promise<void> {
    const asset = FILES.has(path) ? (await (this.loading ??= this.load())).get(path) : undefined;
    if (!asset) throw new Refusal(404, 'there is no such page; there are /, /ws, /metrics and /healthz');
    const caching = { ETag: asset.tag, 'Cache-Control': 'no-cache', Vary: 'Accept-Encoding' };
    if (request.headers['if-none-match'] === asset.tag) return void writeHead(response, 304, caching).end();
    const [body, encoding] = takesGzip(request) ? [asset.zipped, { 'Content-Encoding': 'gzip' }] : [asset.plain, {}];
    const content = { 'Content-Type': asset.type, 'Content-Length': body.length, ...encoding };
    writeHead(response, 200, { ...caching, ...content }).end(body);
  }

  private async load(): Promise<Map<string, Asset>> {
    try {
      const entries = [...FILES].map(async ([path, [file, type]]) => [path, await readAsset(file, type)] as const);
      return new Map(await Promise.all(entries));
    } catch {
      this.loading = undefined;
      throw new Refusal(503, 'the applet is not built; run "npm run build" and start the daemon from dist/');
    }
  }
}
