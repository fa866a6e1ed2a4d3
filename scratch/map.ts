import { internal } from './testing/internal.ts';
export const R = 1572864,
  W = 1572864,
  HB = 2 * 2 ** 20;
export function mapOf(canister: any, name: string, work: () => any, detail = true) {
  const heap = canister[internal].state.instance.heap;
  heap.bytes.fill(0, R, HB);
  const log: string[] = ((globalThis as any).stableLog = []);
  const wp = ((globalThis as any).wp = new Set());
  const r = work();
  (globalThis as any).stableLog = undefined;
  const b = heap.bytes;
  const c = r?.cost ?? r;
  console.log(
    `\n## ${name}`,
    c && JSON.stringify({ p: c.plain, c: c.charged, t: c.touched, w: c.written }),
    log.join(' '),
  );
  if (!detail) return;
  for (let p = 0; p < 512; p++) {
    if (p > (globalThis as any).lastPage) break;
    let runs: string[] = [],
      n = 0,
      w = false,
      start = -1,
      last = -1,
      rw = false;
    const flush = () => {
      if (start >= 0) runs.push(`${((start * 64) / 1024).toFixed(1)}+${(last - start + 1) * 64}`);
    };
    for (let i = 0; i < 1024; i++) {
      const x = b[R + p * 1024 + i],
        y = b[W + p * 1024 + i];
      if (!x && !y) continue;
      n++;
      w ||= !!y;
      if (start < 0 || i - last > 8) {
        flush();
        start = i;
        rw = false;
      }
      last = i;
      rw ||= !!y;
    }
    flush();
    if (false)
      for (let i = 0; i < 1024; i++)
        if (b[R + p * 1024 + i] || b[W + p * 1024 + i])
          console.log(
            '   ',
            JSON.stringify(
              Buffer.from(b.subarray(HB + p * 65536 + i * 64, HB + p * 65536 + i * 64 + 64))
                .toString('latin1')
                .replaceAll('\0', ''),
            ),
          );
    if (n) console.log(`page ${p} ${wp.has(p) ? 'W' : 'r'} ${n * 64}B:`, runs.length);
  }
}
