import { Ed25519KeyIdentity } from '@icp-sdk/core/identity';

/** The people of the sample data, and one who is in none of its teams. */
export const SAMPLE_HANDLES = ['otter', 'heron', 'newt', 'stray'] as const;

/** For development only: whoever knows the handle has the key. */
export async function localIdentity(handle: string): Promise<Ed25519KeyIdentity> {
  const seed = await crypto.subtle.digest('SHA-256', new TextEncoder().encode(`tracker ${handle}`));
  return Ed25519KeyIdentity.generate(new Uint8Array(seed));
}
