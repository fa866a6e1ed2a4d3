// The strings of JSON that is known to be valid.
import { hexValue } from '../values/hex';
import { putCodePoint } from '../values/utf8';
import { BACKSLASH, QUOTE, unescaped } from './syntax';

const REPLACEMENT = 0xfffd;

/** Writes the text of the string whose opening quote is at `at`, and returns its length. It never grows. */
export function unquote(at: usize, start: usize): i32 {
  let out = start;
  for (at++; load<u8>(at) != QUOTE;) {
    if (load<u8>(at) != BACKSLASH) store<u8>(out++, load<u8>(at++));
    else if (!isUnit(at)) {
      store<u8>(out++, unescaped(load<u8>(at, 1)));
      at += 2;
    } else {
      let point = unitAt(at);
      at += 6;
      if (point >> 10 == 0x36 && isUnit(at) && unitAt(at) >> 10 == 0x37) {
        point = 0x10000 + ((point & 0x3ff) << 10) + (unitAt(at) & 0x3ff);
        at += 6;
      }
      out = putCodePoint(out, point >> 11 == 0x1b ? REPLACEMENT : point);
    }
  }
  return <i32>(out - start);
}

function isUnit(at: usize): bool {
  return load<u8>(at) == BACKSLASH && load<u8>(at, 1) == 0x75;
}

function unitAt(at: usize): u32 {
  let unit = 0;
  for (let i = 2; i < 6; i++) unit = (unit << 4) | hexValue(load<u8>(at + i));
  return unit;
}
