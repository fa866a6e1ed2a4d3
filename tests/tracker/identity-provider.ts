import { once } from 'node:events';
import { createServer } from 'node:http';
import { DelegationChain, Ed25519KeyIdentity } from '@icp-sdk/core/identity';

/** Answers the two messages of ICRC-29 and ICRC-34 that a sign-in needs. */
const PAGE = `<script>
addEventListener('message', async ({ data: { id, method, params }, source, origin }) => {
  const result = method === 'icrc29_status'
    ? 'ready'
    : await (await fetch('/delegate?' + new URLSearchParams({ key: params.publicKey }))).json();
  source.postMessage({ jsonrpc: '2.0', id, result }, origin);
});
</script>`;

const base64 = (bytes) => Buffer.from(bytes).toString('base64');

/** Stands in for Internet Identity, on loopback: it signs everyone in as `user`. */
export async function serveIdentityProvider(user: Ed25519KeyIdentity) {
  const server = createServer(async (request, response) => {
    const key = new URL(request.url, 'http://127.0.0.1').searchParams.get('key');
    if (!key) return response.setHeader('Content-Type', 'text/html').end(PAGE);
    const sessionKey = { toDer: () => new Uint8Array(Buffer.from(key, 'base64')) };
    const { publicKey, delegations } = await DelegationChain.create(user, sessionKey);
    const signerDelegation = delegations.map(({ delegation: { pubkey, expiration }, signature }) => ({
      delegation: { pubkey: base64(pubkey), expiration: String(expiration) },
      signature: base64(signature),
    }));
    response.end(JSON.stringify({ publicKey: base64(publicKey), signerDelegation }));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { url: `http://127.0.0.1:${server.address().port}/`, [Symbol.dispose]: () => server.close() };
}
