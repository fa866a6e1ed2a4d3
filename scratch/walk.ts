import { LocalHost, initArg } from './testing/index.ts';
import { internal } from './testing/internal.ts';
import { buildDatabase } from '../bench/builds.ts';
import { AS_USER } from '../bench/routes/route.ts';
export function walk(c: any, start: number, n: number) {
  const b = c[internal].state.instance.heap.bytes;
  const v = new DataView(b.buffer, 2 * 2 ** 20);
  let at = start;
  while (!v.getUint32(at + 4, true)) at += 8;
  const o = [];
  for (const end = at + n; at < end;) {
    const h = v.getUint32(at + 4, true),
      s = h & ~7;
    if (!s) break;
    if (s > 300) o.push(`${at >> 16}:${((at & 65535) / 1024).toFixed(1)}=${s}${h & 2 ? '' : 'f'}`);
    at += s;
  }
  console.log(o.join(' '));
}
if (process.argv[1].endsWith('walk.ts')) {
  const c: any = new LocalHost().create();
  c.install(await buildDatabase({ indexed: true, debug: true }), { arg: initArg([AS_USER.sender]) });
  walk(c, 74 * 65536 + 16384, 11 * 65536);
}
