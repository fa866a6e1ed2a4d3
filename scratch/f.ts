import { readFileSync } from 'node:fs';
import { parseModule, Instructions } from '../packages/linker/src/wasm/index.ts';
const s = parseModule(readFileSync('node_modules/sql.js/dist/sql-wasm-debug.wasm'));
s.functions.forEach((f, i) => {
  const o = [];
  for (const at = new Instructions(f.code); at.next();) {
    o.push(
      at.opcode.toString(16) +
        ':' +
        at.first +
        (at.opcode >= 0x28 && at.opcode <= 0x3e ? '+' + at.second : ''),
    );
  }
  const t = o.join(' ');
  if ((i > 1711 && i < 1724) || (t.includes(' 70:') && t.includes('41:2 74:') && o.length < 200))
    console.log(i, f.code.length, t);
});
