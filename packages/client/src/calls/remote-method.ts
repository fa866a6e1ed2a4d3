import { each, ErrorType, opt, record, variant, type CandidType, type Method } from '#protocol';
import { fromFailure, fromTaggedError, type Failure, type TaggedError } from './failures.ts';

/** A method, and how its reply becomes a result or an error. */
export interface RemoteMethod<Result> extends Pick<Method, 'name' | 'mode' | 'args'> {
  readonly results: readonly CandidType[];
  unwrap(reply: unknown): Result;
}

// These two read errors loosely, so that a tag added by a later release does not make a reply unreadable.
const TolerantError = opt(ErrorType);
const BareFailure = record({
  ...each(['code', 'message'], 'text'),
  ...each(['table', 'column', 'rule'], opt('text')),
  ...each(['row', 'step'], opt('nat32')),
});

function casesOf(type: CandidType): ReadonlyMap<string, CandidType> {
  if (typeof type === 'string') return new Map();
  return type.is === 'named' ? casesOf(type.resolve()) : new Map(type.is === 'variant' ? type.fields : []);
}

/** `okType` reads the `Ok` case in another way than the method declares. */
export function remoteMethod<Result>(
  { name, mode, args, result }: Method,
  okType?: CandidType,
): RemoteMethod<Result> {
  const cases = casesOf(result);
  const Ok = okType ?? cases.get('Ok');
  if (Ok === undefined) return { name, mode, args, results: [result], unwrap: (reply) => reply as Result };
  const isTagged = cases.get('Err') === ErrorType;
  return {
    name,
    mode,
    args,
    results: [variant({ Ok, Err: isTagged ? TolerantError : BareFailure })],
    unwrap(reply: { Ok: Result } | { Err: unknown }) {
      if ('Ok' in reply) return reply.Ok;
      throw isTagged ? fromTaggedError(reply.Err as TaggedError) : fromFailure(reply.Err as Failure);
    },
  };
}
