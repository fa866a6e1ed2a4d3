import { connect } from 'cistern-db/client';

/** JavaScript cannot answer a call in so few. */
export const SHORTCUT_PAGES = 30;

/** A client whose `wasShort()` tells whether the kernel answered its last call alone. `adapt` may change each message. */
export function watched(canister, schema, sender, adapt = (message) => message) {
  let last;
  const send = (mode) => async (method, arg) =>
    (last = canister[mode](method, adapt(arg), { sender, fromCanister: true })).reply;
  const db = connect(schema, { query: send('query'), update: send('update') });
  return Object.assign(db, { wasShort: () => last.pages.heapTouched <= SHORTCUT_PAGES });
}

const [TEXT, OPT, VEC] = [0x71, 0x6e, 0x6d];
/** A text of 16,384 bytes, after its length. */
const PADDING = [0x80, 0x80, 0x01, ...Array(16384).fill(0x20)];

/** The same Candid message with one more argument, which methods ignore, and which makes it too long for a shortcut. */
export function tooLongForShortcuts(message) {
  let at = 'DIDL'.length;
  const number = () => {
    let value = 0;
    for (let scale = 1; ; scale *= 128) {
      value += (message[at] & 0x7f) * scale;
      if (message[at++] < 0x80) return value;
    }
  };
  for (let types = number(); types > 0; types--) {
    const numbers = [OPT, VEC].includes(number()) ? 1 : 2 * number();
    for (let index = 0; index < numbers; index++) number();
  }
  const countAt = at;
  for (let args = number(); args > 0; args--) number();
  const longer = Uint8Array.from([...message.subarray(0, at), TEXT, ...message.subarray(at), ...PADDING]);
  longer[countAt]++;
  return longer;
}
