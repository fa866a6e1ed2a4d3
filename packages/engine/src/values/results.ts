import type { Bridge } from '../bridge/bridge.ts';
import { RELEASE_RESULTS, TAKE_BLOBS } from '../shared/value-opcodes.ts';

/** The kernel keeps a buffer of up to this size anyway, so a crossing to free it would be wasted. */
const KEPT_BYTES = 8192;
const NO_BYTES = new Uint8Array(0);

/** Takes what the last call offered: the rows of a run, or else values that were read back. */
export function takeResults(bridge: Bridge, areRows: boolean): [parsed: unknown, blobs: Uint8Array] {
  const blobBytes = bridge.ints[0] ?? 0;
  const json = bridge.takeText();
  let blobs: Uint8Array = NO_BYTES;
  bridge.ints[0] = areRows ? 1 : 0;
  if (blobBytes > 0) {
    bridge.call(TAKE_BLOBS);
    blobs = bridge.takeBytes();
  }
  if (json.length + blobBytes > KEPT_BYTES) bridge.call(RELEASE_RESULTS);
  return [JSON.parse(json), blobs];
}
