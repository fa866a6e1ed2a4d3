import { createPrivateKey, webcrypto, type JsonWebKey } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { AnonymousIdentity, type Identity } from '@dfinity/agent';
import { ECDSAKeyIdentity, Ed25519KeyIdentity } from '@dfinity/identity';
import { Secp256k1KeyIdentity } from '@dfinity/identity-secp256k1';

const PRIVATE_KEY = /-----BEGIN ((?:[A-Z]+ )?PRIVATE KEY)-----([^]*?)-----END \1-----/;
/** The DER bytes just before an Ed25519 private key: the algorithm's identifier, and two octet-string headers. */
const ED25519_SEED = Buffer.from('06032b657004220420', 'hex');
const EXPORT_ADVICE = '`icp identity export NAME` or `dfx identity export NAME` prints one';

/** The identity of a PEM file with an Ed25519, secp256k1 or P-256 key. */
export async function loadIdentity(path: string): Promise<Identity> {
  if (path === 'anonymous') return new AnonymousIdentity();
  if (!existsSync(path)) throw new Error(`There is no key file ${path}. ${EXPORT_ADVICE}.`);
  const bytes = readFileSync(path);
  // PowerShell's `>` writes UTF-16.
  const [pem, , body] = PRIVATE_KEY.exec(bytes.toString(bytes[0] === 0xff ? 'utf16le' : 'utf8')) ?? [];
  if (pem === undefined || body === undefined)
    throw new Error(`${path} holds no private key. ${EXPORT_ADVICE}.`);
  if (pem.includes('ENCRYPTED'))
    throw new Error(`${path} is encrypted, and a plain key is needed. ${EXPORT_ADVICE}.`);

  // dfx writes Ed25519 keys in a form that OpenSSL refuses (with the public key inside), so the key is cut out by hand.
  const der = Buffer.from(body, 'base64');
  const at = der.subarray(0, 24).indexOf(ED25519_SEED);
  const seed = der.subarray(at + ED25519_SEED.length).subarray(0, 32);
  if (at >= 0 && seed.length === 32) return Ed25519KeyIdentity.fromSecretKey(new Uint8Array(seed));

  const key = webKeyOf(pem, path);
  if (key.crv === 'P-256') return p256Identity(key);
  if (key.crv !== 'secp256k1') throw new Error(`The key in ${path} is not Ed25519, secp256k1 or P-256.`);
  return Secp256k1KeyIdentity.fromSecretKey(new Uint8Array(Buffer.from(key.d ?? '', 'base64url')));
}

function webKeyOf(pem: string, path: string): JsonWebKey {
  try {
    return createPrivateKey(pem).export({ format: 'jwk' });
  } catch (cause) {
    throw new Error(`The key in ${path} cannot be read.`, { cause });
  }
}

async function p256Identity(key: JsonWebKey): Promise<Identity> {
  const curve = { name: 'ECDSA', namedCurve: 'P-256' };
  const { subtle } = webcrypto;
  return ECDSAKeyIdentity.fromKeyPair({
    privateKey: await subtle.importKey('jwk', key, curve, false, ['sign']),
    publicKey: await subtle.importKey('jwk', { ...key, d: undefined }, curve, true, ['verify']),
  });
}
