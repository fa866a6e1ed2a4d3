// Writes a hash tree as the IC's CBOR, straight into the reply. A node comes before its parts.
import { reply } from '../statements/reply';
import { HASH_BYTES } from './hashing';

const ARRAY = 0x80;
const BYTES = 0x40;

enum Node {
  Empty,
  Fork,
  Labeled,
  Leaf,
  Pruned,
}

export function writeSelfDescribed(): void {
  reply.push<u16>(0xd9d9);
  reply.push<u8>(0xf7);
}

export function writeEmpty(): void {
  writeHead(Node.Empty, 0);
}

export function writeFork(): void {
  writeHead(Node.Fork, 2);
}

export function writeLabeled(label: usize, length: i32): void {
  writeHead(Node.Labeled, 2);
  writeBytes(label, length);
}

export function writeLeaf(bytes: usize, length: i32): void {
  writeHead(Node.Leaf, 1);
  writeBytes(bytes, length);
}

export function writePruned(hash: usize): void {
  writeHead(Node.Pruned, 1);
  writeBytes(hash, HASH_BYTES);
}

function writeHead(node: Node, parts: i32): void {
  reply.push<u8>(<u8>(ARRAY + 1 + parts));
  reply.push<u8>(<u8>node);
}

function writeBytes(bytes: usize, length: i32): void {
  reply.push<u8>(<u8>(BYTES + (length < 24 ? length : length < 0x100 ? 24 : length < 0x10000 ? 25 : 26)));
  if (length >= 0x10000) reply.push<u32>(bswap<u32>(length));
  else if (length >= 0x100) reply.push<u16>(bswap<u16>(<u16>length));
  else if (length >= 24) reply.push<u8>(<u8>length);
  reply.append(bytes, length);
}
