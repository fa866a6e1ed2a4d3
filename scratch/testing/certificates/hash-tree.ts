import { sha256 } from '@noble/hashes/sha2';
import { concatBytes } from '@noble/hashes/utils';

export type Label = string | Uint8Array;
export type Leaf = [path: Label[], value: Uint8Array];

/** The interface specification's tree, in the form that is sent: empty, fork, labelled or leaf. */
export type HashTree = [0] | [1, HashTree, HashTree] | [2, Uint8Array, HashTree] | [3, Uint8Array];

/** The IC's domain separator: a name, with its length first. It keeps a hash or signature of one kind from passing for another. */
export function separator(domain: string): Uint8Array {
  return Uint8Array.of(domain.length, ...Buffer.from(domain));
}

/** The tree that holds these leaves and no others, so that it also proves any other path absent. */
export function treeOf(leaves: Leaf[]): HashTree {
  const children = new Map<string, Leaf[]>();
  for (const [[label, ...rest], value] of leaves) {
    if (label === undefined) return [3, value];
    const key = Buffer.from(label).toString('hex');
    children.set(key, [...(children.get(key) ?? []), [rest, value]]);
  }
  const sorted = [...children].sort(([a], [b]) => (a < b ? -1 : 1));
  return join(sorted.map(([key, below]) => [2, Buffer.from(key, 'hex'), treeOf(below)]));
}

function join(trees: HashTree[]): HashTree {
  if (trees.length <= 1) return trees[0] ?? [0];
  const half = trees.length >> 1;
  return [1, join(trees.slice(0, half)), join(trees.slice(half))];
}

export function rootHash(tree: HashTree): Uint8Array {
  const hash = (kind: string, ...parts: Uint8Array[]): Uint8Array =>
    sha256(concatBytes(separator(`ic-hashtree-${kind}`), ...parts));
  switch (tree[0]) {
    case 0:
      return hash('empty');
    case 1:
      return hash('fork', rootHash(tree[1]), rootHash(tree[2]));
    case 2:
      return hash('labeled', tree[1], rootHash(tree[2]));
    case 3:
      return hash('leaf', tree[1]);
  }
}
