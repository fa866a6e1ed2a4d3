// @dfinity/candid as the fuzzer's second opinion. Importing this changes that library for the whole process.
import { IDL, lebDecode } from '@dfinity/candid';
import { Principal } from '@dfinity/principal';

const MOST_STEPS = 300_000;
let steps = 0;

// It has no limit of its own on values that take no bytes.
for (const { prototype } of [IDL.NullClass, IDL.ReservedClass, IDL.RecordClass]) {
  const { decodeValue } = prototype;
  prototype.decodeValue = function (...args) {
    if (++steps > MOST_STEPS) throw new Error('Too many values');
    return decodeValue.apply(this, args);
  };
}

// Like Cistern, refuse an opt of the wrong type.
IDL.OptClass.prototype.decodeValue = function (pipe, type) {
  const wire = type instanceof IDL.RecClass ? type.getType() : type;
  if (wire instanceof IDL.NullClass || wire instanceof IDL.ReservedClass) return [];
  if (!(wire instanceof IDL.OptClass)) return [this._type.decodeValue(pipe, type)];
  return IDL.Bool.decodeValue(pipe, IDL.Bool) ? [this._type.decodeValue(pipe, wire._type)] : [];
};

// Its short cut for vectors of numbers checks neither the type of the items nor that they are all there.
IDL.VecClass.prototype.decodeValue = function (pipe, type) {
  const wire = this.checkType(type);
  if (!(wire instanceof IDL.VecClass)) throw new Error('Not a vector');
  const items = [];
  for (let left = lebDecode(pipe); left > 0n; left--) items.push(this._type.decodeValue(pipe, wire._type));
  return items;
};

// It takes a principal of any length, where the IC and Rust's Candid take 29 bytes.
const { fromUint8Array } = Principal;
Principal.fromUint8Array = function (bytes) {
  if (bytes.length > 29) throw new Error('The principal is too long');
  return fromUint8Array.call(this, bytes);
};

const { decodeValue: decodeInt } = IDL.IntClass.prototype;
IDL.IntClass.prototype.decodeValue = function (pipe, type) {
  return type instanceof IDL.NatClass ? lebDecode(pipe) : decodeInt.call(this, pipe, type);
};

/** `steps` counts the values that took no bytes of their own. */
export function referenceDecode(types, bytes) {
  steps = 0;
  try {
    return { args: IDL.decode(types, new Uint8Array(bytes)), steps };
  } catch (error) {
    // The specification lets the last arguments be missing, where their types allow null.
    const last = types.at(-1);
    const missing =
      last instanceof IDL.OptClass ? [] : last === IDL.Null || last === IDL.Reserved ? null : undefined;
    if (missing === undefined || error.message !== 'Wrong number of return values') throw error;
    return { args: [...referenceDecode(types.slice(0, -1), bytes).args, missing], steps };
  }
}

/** Faults in the types of references, which it does not look for. */
export const isOverlooked = (reason) => /method's name|methods of a service|unknown annotation/.test(reason);

/**
 * What it refuses though the specification allows it: types of the future, a tuple with other fields than its own,
 * and a missing field of type null.
 */
export function isRefusedInError(reason, types) {
  const [, opcode] = /^Illegal op_code: (-.*)/.exec(reason) ?? [];
  const [, field] = /^Cannot find required field (.*)/.exec(reason) ?? [];
  if (field !== undefined) return types.some((type) => type.display().includes(`${field}:null`));
  return Number(opcode) < -24 || /^not a tuple type|^tuple mismatch/.test(reason);
}
