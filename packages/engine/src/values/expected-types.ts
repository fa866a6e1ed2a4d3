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
  readonly #handles = new Map<Node, number>();
  readonly #tuples = new WeakMap<readonly CandidType[], number>();

  constructor(bridge: Bridge) {
    this.#bridge = bridge;
  }

  /** The handle of the tuple of these arguments. */
  define(args: readonly CandidType[]): number {
    if (!this.#tuples.has(args)) this.defineTogether([args]);
    return this.#tuples.get(args) as number;
  }

  /** The types nearest to the arguments are stored first. */
  defineTogether(lists: readonly (readonly CandidType[])[]): void {
    const added = new Map<Node, number>(lists.map((args, index) => [nodeOf(tuple(...args)), index]));
    const payload: Payload = [0 as Field<TypesField.Count>] satisfies Fields<TypesField.End>;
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
        if (!this.#handles.has(type) && !added.has(type)) added.set(type, added.size);
        const reference = this.#handles.get(type) ?? -1 - (added.get(type) ?? 0);
        (payload as RecordWriter<MemberField.End>).push(
          hash as Field<MemberField.Hash>,
          reference as Field<MemberField.Type>,
          (typeof key === 'number' ? key : place) as Field<MemberField.Place>,
          JSON.stringify(name).slice(1, -1),
        );
      });
    }
    payload[0 satisfies TypesField.Count] = added.size;
    const first = callWithPayload(this.#bridge, DEFINE_TYPES, payload);
    if (first === FAILED) throw takeError(this.#bridge);
    for (const [node, index] of added) this.#handles.set(node, first + index);
    lists.forEach((args, index) => this.#tuples.set(args, first + index));
  }
}
