// On a canister's normal domain, a gateway passes a reply only if the canister has certified it, or has certified
// that it will not. Replies to queries of rows cannot be known ahead, so every path declares the latter.
import { hexToBytes } from '@noble/hashes/utils';
import { certifyHttp, httpWitness } from '../certified/certified-data.ts';
import { ic } from '../ic.ts';
import type { Header } from './messages.ts';

const NO_CERTIFICATION = 'default_certification(ValidationArgs{no_certification:Empty{}})';

/** The CBOR of the path `["http_expr", "<*>"]`, in base64. */
const EVERY_PATH = '2dn3gmlodHRwX2V4cHJjPCo+';

/** The labels `http_expr`, `<*>` and the SHA-256 of `NO_CERTIFICATION`, one below the other, and then an empty leaf. */
const TREE_CBOR =
  '830249687474705f657870728302433c2a3e83025820c31abadbd0b059f9d464fd6df4da9e2dc087ae7d0b40468d337226d413b33723820340';
const TREE_HASH = '55ecc31c3e8047fc158f20ea0aa0609aacc7b57e06ea40dc41860272a7d64291';

export function declareUncertified(): void {
  certifyHttp({ cbor: hexToBytes(TREE_CBOR), hash: hexToBytes(TREE_HASH) });
}

const DIGITS = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/';

/** A canister has no `btoa`. */
function base64(bytes: Uint8Array): string {
  let text = '';
  for (let at = 0; at < bytes.length; at += 3) {
    const bits = ((bytes[at] ?? 0) << 16) | ((bytes[at + 1] ?? 0) << 8) | (bytes[at + 2] ?? 0);
    text += `${DIGITS[bits >> 18]}${DIGITS[(bits >> 12) & 63]}${DIGITS[(bits >> 6) & 63]}${DIGITS[bits & 63]}`;
  }
  return text.slice(0, Math.ceil((bytes.length * 4) / 3)).padEnd(text.length, '=');
}

/**
 * The headers that let a reply of your own `http_request` through the IC's gateways, in a canister that serves `http()`.
 * They declare that the reply is not certified.
 *
 * @example
 * const headers = [['Content-Type', 'text/plain'], ...uncertifiedReplyHeaders()];
 */
export function uncertifiedReplyHeaders(): [name: string, value: string][] {
  const certificate = ic().dataCertificate();
  // A call through consensus has no certificate, and needs none.
  if (!certificate) return [];
  const proof = `certificate=:${base64(certificate)}:, tree=:${base64(httpWitness())}:`;
  return [
    ['IC-Certificate', `${proof}, expr_path=:${EVERY_PATH}:, version=2`],
    ['IC-CertificateExpression', NO_CERTIFICATION],
  ] satisfies Header[];
}
