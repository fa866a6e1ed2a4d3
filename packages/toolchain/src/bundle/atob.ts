// It is bundled into canisters, so it imports no Node module.

const DIGITS = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/';

/** The HTML standard's forgiving base64 decoding. */
export function atob(text: string): string {
  const compact = text.replace(/[\t\n\f\r ]/g, '');
  const digits = compact.length % 4 === 0 ? compact.replace(/==?$/, '') : compact;
  if (digits.length % 4 === 1 || /[^A-Za-z\d+/]/.test(digits)) throw new Error('The text is not base64.');
  let [bytes, bits, count] = ['', 0, 0];
  for (const digit of digits) {
    bits = (bits << 6) | DIGITS.indexOf(digit);
    count += 6;
    if (count >= 8) bytes += String.fromCharCode((bits >> (count -= 8)) & 0xff);
  }
  return bytes;
}
