// Reads a witness: a hash tree in the IC's CBOR. It comes from a node that may lie, so only the exact form passes.
// A pruned hash of another length, say, would let bytes move between a label and the hash below it.
import { sha256 } from '@noble/hashes/sha2';
import { concatBytes, utf8ToBytes } from '@noble/hashes/utils';
import { failure } from '#schema';

export type Witness =
  | { readonly is: 'empty' }
  | { readonly is: 'fork'; readonly left: Witness; readonly right: Witness }
  | { readonly is: 'labeled'; readonly label: Uint8Array; readonly below: Witness }
  | { readonly is: 'leaf' | 'pruned'; readonly bytes: Uint8Array };

const SELF_DESCRIBED = [0xd9, 0xd9, 0xf7];
const ARRAY = 0x80;
const BYTES = 0x40;
const HASH_BYTES = 32;
/** Far more than a real tree has, and far less than the stack. */
const MOST_DEPTH = 128;

export function invalidProof(problem: string, cause?: unknown): never {
  const message = `The reply cannot be trusted: ${problem}.`;
  throw failure('INVALID_PROOF', message, {}, cause === undefined ? undefined : { cause });
}

export function parseWitness(bytes: Uint8Array): Witness {
  let at = 0;
  const malformed = (): never => invalidProof('its witness is malformed');
  const nextByte = (): number => bytes[at++] ?? malformed();

  function nextBytes(): Uint8Array {
    const head = nextByte() - BYTES;
    if (head < 0 || head > 26) malformed();
    let length = head < 24 ? head : 0;
    for (let left = head < 24 ? 0 : 2 ** (head - 24); left > 0; left--) length = length * 256 + nextByte();
    return length > bytes.length - at ? malformed() : bytes.subarray(at, (at += length));
  }

  function nextNode(depth: number): Witness {
    const [parts, tag] = [nextByte() - ARRAY - 1, nextByte()];
    if (depth > MOST_DEPTH || parts !== [0, 2, 2, 1, 1][tag]) malformed();
    if (tag === 0) return { is: 'empty' };
    if (tag === 1) return { is: 'fork', left: nextNode(depth + 1), right: nextNode(depth + 1) };
    if (tag === 2) return { is: 'labeled', label: nextBytes(), below: nextNode(depth + 1) };
    const content = nextBytes();
    if (tag === 3) return { is: 'leaf', bytes: content };
    return content.length === HASH_BYTES ? { is: 'pruned', bytes: content } : malformed();
  }

  if (SELF_DESCRIBED.some((byte) => byte !== nextByte())) malformed();
  const witness = nextNode(0);
  return at === bytes.length ? witness : malformed();
}

export function rootHash(witness: Witness): Uint8Array {
  const hash = (...parts: Uint8Array[]): Uint8Array => {
    const separator = utf8ToBytes(`ic-hashtree-${witness.is}`);
    return sha256(concatBytes(Uint8Array.of(separator.length), separator, ...parts));
  };
  switch (witness.is) {
    case 'empty':
      return hash();
    case 'fork':
      return hash(rootHash(witness.left), rootHash(witness.right));
    case 'labeled':
      return hash(witness.label, rootHash(witness.below));
    case 'leaf':
      return hash(witness.bytes);
    case 'pruned':
      return witness.bytes;
  }
}

/** What the forks at the top of a witness join, from left to right. */
export function branchesOf(witness: Witness, into: Witness[] = []): Witness[] {
  if (witness.is === 'fork') branchesOf(witness.right, branchesOf(witness.left, into));
  else if (witness.is !== 'empty') into.push(witness);
  return into;
}

export function compareBytes(left: Uint8Array, right: Uint8Array): number {
  const index = left.findIndex((byte, at) => byte !== right[at]);
  return index < 0 ? left.length - right.length : (left[index] as number) - (right[index] ?? -1);
}

/** What lies under a name, which the witness must show. */
export function under(witness: Witness, name: string): Witness {
  const label = utf8ToBytes(name);
  for (const branch of branchesOf(witness)) {
    if (branch.is === 'labeled' && compareBytes(branch.label, label) === 0) return branch.below;
  }
  return invalidProof(`its witness does not show "${name}"`);
}
