import { verifyRequestResponsePair } from '@dfinity/response-verification';

const FIVE_MINUTES = 300_000_000_000n;

/** Gets a URL from a development server, and gives its status and the version by which DFINITY's verifier accepts it. */
export async function verifiedGet(server, canister, url, rootKey = server.rootKey) {
  const response = await fetch(server.url + url);
  const body = new Uint8Array(await response.arrayBuffer());
  const { verificationVersion } = verifyRequestResponsePair(
    { url, method: 'GET', headers: [], body: [], certificate_version: [2] },
    { status_code: response.status, headers: [...response.headers], body },
    canister.id.toUint8Array(),
    BigInt(Date.now()) * 1_000_000n,
    FIVE_MINUTES,
    rootKey,
    2,
  );
  return [response.status, verificationVersion];
}
