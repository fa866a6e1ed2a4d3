import { createPublicKey, generateKeyPairSync } from 'node:crypto';
import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { Principal } from '@dfinity/principal';

/** The principal of a key file, which is made if need be: secp256k1, in a form that dfx and icp both import. */
export function developmentIdentity(file: string): Principal {
  if (!existsSync(file)) {
    const { privateKey } = generateKeyPairSync('ec', { namedCurve: 'secp256k1' });
    writeFileSync(`${file}.new`, privateKey.export({ type: 'sec1', format: 'pem' }), {
      mode: 0o600,
      flush: true,
    });
    renameSync(`${file}.new`, file);
  }
  try {
    return Principal.selfAuthenticating(
      createPublicKey(readFileSync(file)).export({ type: 'spki', format: 'der' }),
    );
  } catch (cause) {
    throw new Error(`${file} does not hold a private key. Delete it, and a new one will be made.`, { cause });
  }
}
