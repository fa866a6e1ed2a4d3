// Any method's message may be sent inside another: `Compressed`, in protocol/src/methods/compressed.ts.
import { inflate } from '../inflate/inflate';
import { Failure } from '../support/errors';
import { failWithNumber } from '../values/faults';
import { Code } from './codes';
import { endsEarly, malformed, openInput, readLength, remaining, take } from './input';
import { readCase } from './skip';
import { codeOf, WireType, wireType } from './wire-types';

/** The hashes of the names _cistern_deflate, size and bytes. */
const DEFLATE: u32 = 2060615271;
const SIZE: u32 = 1280549057;
const BYTES: u32 = 3180857451;

/** Whether a message's one argument is a variant whose one case is _cistern_deflate. */
export function isCompressed(args: WireType): bool {
  if (args.count != 1 || codeOf(args.field(0).type) != Code.Variant) return false;
  const variant = wireType(args.field(0).type);
  return variant.count == 1 && variant.field(0).hash == DEFLATE;
}

/** Reads the values of such a message, and makes the message within it the input. */
export function openCompressed(args: WireType, mostBytes: i32): bool {
  const chosen = readCase(wireType(args.field(0).type));
  if (!chosen) return false;
  if (!isSizeAndBytes(chosen.type)) return malformed('_cistern_deflate takes a size and bytes');
  if (remaining() < 4) return endsEarly();
  const size = load<u32>(take(4));
  const length = readLength();
  if (length < 0) return false;
  if (<u32>length < remaining()) return malformed('it goes on after its last argument');
  if (size > <u32>mostBytes)
    return failWithNumber(
      Failure.LimitExceeded,
      'A request may inflate to at most ',
      mostBytes,
      ' bytes. Split it.',
    );
  const message = inflate(take(length), length, size);
  if (message != 0) openInput(message, size);
  return message != 0;
}

function isSizeAndBytes(type: i32): bool {
  if (codeOf(type) != Code.Record || wireType(type).count != 2) return false;
  const size = wireType(type).field(0);
  const bytes = wireType(type).field(1);
  return (
    size.hash == SIZE &&
    size.type == Code.Nat32 &&
    bytes.hash == BYTES &&
    codeOf(bytes.type) == Code.Vec &&
    wireType(bytes.type).item == Code.Nat8
  );
}
