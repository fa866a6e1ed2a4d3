import { nodeOf, OPCODES, tuple, type CandidType, type Node } from '#protocol';
import type { Bridge } from '../bridge/bridge.ts';
import { FAILED, takeError } from '../kernel-error.ts';
import type { MemberField, TypeField, TypesField } from '../shared/payload-fields.ts';
import { Role } from '../shared/roles.ts';
import { DEFINE_TYPES } from '../shared/value-opcodes.ts';
import { callWithPayload, type Field, type Fields, type Payload, type RecordWriter } from './payload.ts';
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
    const payload: Payload = [
      first as Field<TypesField.First>,
      0 as Field<TypesField.Count>,
    ] satisfies Fields<TypesField.End>;
    // The map grows as its types refer to others.
    for (const node of added.keys()) {
      const fields = node.is === 'blob' ? [BLOB_ITEM] : node.fields;
      (payload as RecordWriter<TypeField.End>).push(
        OPCODES[node.is === 'blob' ? 'vec' : node.is] as Field<TypeField.Code>,
        (node.role ? ROLES[node.role] : Role.None) as Field<TypeField.Role>,
        (node.positional ? 1 : 0) as Field<TypeField.IsTuple>,
        fields.length as Field<TypeField.Members>,
      );
      fields.forEach(({ hash, name, key, node: type }, place) => {
        if (!this.#indexes.has(type) && !added.has(type)) added.set(type, first + added.size);
        const index = this.#indexes.get(type) ?? added.get(type) ?? 0;
        (payload as RecordWriter<MemberField.End>).push(
          hash as Field<MemberField.Hash>,
          index as Field<MemberField.Type>,
          (typeof key === 'number' ? key : place) as Field<MemberField.Place>,
          JSON.stringify(name).slice(1, -1),
        );
      });
    }
    payload[1 satisfies TypesField.Count] = added.size;
    if (callWithPayload(this.#bridge, DEFINE_TYPES, payload) === FAILED) throw takeError(this.#bridge);
    for (const [node, index] of added) this.#indexes.set(node, index);
    return first;
  }
}
