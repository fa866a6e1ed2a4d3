import { readFileSync } from 'node:fs';
import { engineModule } from '../packages/linker/src/link/engine-module.ts';
import {
  parseModule,
  Instructions,
  functionImports,
  findExport,
  Op,
} from '../packages/linker/src/wasm/index.ts';
import { i32Value } from '../packages/linker/src/wasm/instructions.ts';
const m = parseModule(engineModule());
const segs = m.data.map((d) => [i32Value(d.offset!)!, d.bytes] as const).sort((a, b) => a[0] - b[0]);
let end = 0,
  str = 0;
const mem = Buffer.alloc(2e6);
for (const [o, b] of segs) {
  mem.set(b, o);
  if (o - end > 300) console.log('gap', end, o - end);
  if (b.length > 400)
    console.log(
      'seg',
      o,
      b.length,
      JSON.stringify(Buffer.from(b.subarray(20, 60)).toString('latin1').replaceAll('\0', '')),
    );
  else str += b.length;
  end = o + b.length;
}
console.log('small', str);
for (const a of [19.1, 31.6, 32.2, 64 + 15.3])
  console.log(
    a,
    JSON.stringify(mem.toString('latin1', Math.floor(a * 16) * 64, Math.floor(a * 16) * 64 + 128)),
  );
const w = new Int32Array(mem.buffer, mem.byteOffset, 30000);
for (let i = 0; i < w.length; i++)
  if (w[i] == 1200) console.log('1200 at', i * 4, [...w.slice(i - 6, i + 60)].join(','));
const s = parseModule(readFileSync('node_modules/sql.js/dist/sql-wasm-debug.wasm'));
const n = functionImports(s).length;
const dis = (i: number) => {
  const o = [];
  for (const at = new Instructions(s.functions[i - n].code); at.next();)
    o.push(at.opcode.toString(16) + ':' + at.first);
  return o.slice(0, 90).join(' ');
};
console.log(n, dis(findExport(s, 'function', 'sqlite3_prepare_v2')!));
const ma = findExport(s, 'function', 'malloc')!,
  fr = findExport(s, 'function', 'free')!;
console.log(ma, fr);
s.functions.forEach((f, i) => {
  const c = new Set();
  for (const at = new Instructions(f.code); at.next();)
    if (at.opcode == Op.call && at.first >= ma && at.first <= ma + 5) c.add(at.first);
  if (c.size) console.log(i, f.code.length, [...c], f.code.length < 130 ? dis(i + n) : '');
});
