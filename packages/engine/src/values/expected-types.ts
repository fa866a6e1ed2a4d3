import { nodeOf, OPCODES, tuple, type CandidType, type Node } from '#protocol';
import type { Bridge } from '../bridge/bridge.ts';
import { FAILED, takeError } from '../kernel-error.ts';
import { Role } from '../shared/roles.ts';
import { DEFINE_TYPES } from '../shared/value-opcodes.ts';
import { callWithPayload, type Payload } from './payload.ts';
import { KIND_CODES } from './type-code.ts';

const ROLES = { ...KIND_CODES, cell: Role.None, tagged: Role.Tagged, transaction: Role.Transaction };

const BLOB_ITEM = { hash: 0, name: '', key: 0, node: nodeOf('nat8') };

/** Describes types to the kernel, each only once. */
export class ExpectedTypes {
  readonly #bridge: Bridge;
  readonly #indexes = new Map<Node, number>();

  constructor(bridge: Bridge) {
    this.#bridge = bridge;
  }

  /** The index of the tuple of these arguments. */
  define(args: readonly CandidType[]): number {
    const first = this.#indexes.size;
    const added = new Map<Node, number>([[nodeOf(tuple(...args)), first]]);
    const payload: Payload = [first, 0];
    // The map grows as its types refer to others.
    for (const node of added.keys()) {
      const fields = node.is === 'blob' ? [BLOB_ITEM] : node.fields;
      const code = OPCODES[node.is === 'blob' ? 'vec' : node.is];
      payload.push(code, node.role ? ROLES[node.role] : Role.None, node.positional ? 1 : 0, fields.length);
      fields.forEach(({ hash, name, key, node: type }, place) => {
        if (!this.#indexes.has(type) && !added.has(type)) added.set(type, first + added.size);
        const index = this.#indexes.get(type) ?? added.get(type) ?? 0;
        payload.push(hash, index, typeof key === 'number' ? key : place, JSON.stringify(name).slice(1, -1));
      });
    }
    payload[1] = added.size;
    if (callWithPayload(this.#bridge, DEFINE_TYPES, payload) === FAILED) throw takeError(this.#bridge);
    for (const [node, index] of added) this.#indexes.set(node, index);
    return first;
  }
}
