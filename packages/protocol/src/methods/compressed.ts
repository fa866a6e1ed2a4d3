import { blob, record, variant } from '../candid/types.ts';

/**
 * The one argument that any method takes in place of its own: their whole message, of `size` bytes, as a zlib stream.
 * It is a variant so that a canister that does not know it must refuse it. A record could pass for one whose fields are
 * all optional.
 */
export const Compressed = variant({ _cistern_deflate: record({ size: 'nat32', bytes: blob }) });
