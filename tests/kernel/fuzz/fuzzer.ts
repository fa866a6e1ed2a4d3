import { IDL } from '@dfinity/candid';
import { Principal } from '@dfinity/principal';
import fc from 'fast-check';
import { schema } from '../../../example/schema.ts';
import { operand, opt, record, vec } from '../../../packages/protocol/src/candid/types.ts';
import { LIMITS } from '../../../packages/schema/src/limits.ts';
import { METHODS } from '../../../packages/protocol/src/methods/service.ts';
import { tableMethods } from '../../../packages/protocol/src/methods/tables.ts';
import { nullable, scalar, Value } from '../../../packages/protocol/src/methods/values.ts';
import { toIdl } from '../../support/idl.ts';
import { anyType, valueOf } from '../messages.ts';
import { column, KIND_NAMES } from '../support.ts';
import { mutate, randomSource } from './mutations.ts';
import { isOverlooked, isRefusedInError, referenceDecode } from './reference.ts';
import { sanitizedValues } from './sanitizer.ts';

const EVERY_KIND = record(
  Object.fromEntries(KIND_NAMES.map((kind, index) => [kind, index % 2 ? scalar(kind) : opt(nullable(kind))])),
);

const SIGNATURES = [
  ...Object.values(tableMethods(schema.tables.get('posts'))).map(({ args }) => args),
  ...[METHODS.batch, METHODS.sqlQuery, METHODS.aclGrant].map(({ args }) => args),
  [operand('rows', vec(EVERY_KIND))],
  [vec(Value)],
];

const REFERENCES = IDL.Record({
  f: IDL.Opt(IDL.Func([IDL.Text], [], ['query'])),
  s: IDL.Vec(IDL.Service({ m: IDL.Func([], [IDL.Nat]) })),
});

const SOME_REFERENCES = { f: [[Principal.anonymous(), 'm']], s: [Principal.anonymous()] };

/** The loads and stores that reading a message may take. */
const allowance = (bytes, emptyValues) => 2000 + 150 * bytes.length + 100 * emptyValues;

function corpus(values, seed, size) {
  const random = fc.sample(fc.array(anyType, { minLength: 1, maxLength: 3 }), { seed, numRuns: size });
  return [...SIGNATURES, ...random].flatMap((args, index) => {
    const decoder = values.decoder(args);
    const types = args.map(toIdl);
    const numRuns = index < SIGNATURES.length ? Math.ceil(size / 32) : 1;
    const samples = fc.sample(fc.tuple(...args.map((type) => valueOf(type, 6))), {
      seed: seed + index,
      numRuns,
    });
    const header = headerOf(types, samples[0]);
    const longerTypes = [...types, REFERENCES];
    const longerHeader = headerOf(longerTypes, [...samples[0], SOME_REFERENCES]);
    return samples.map((sample, turn) => {
      const isLonger = (index + turn) % 4 === 0;
      const start = isLonger ? longerHeader : header;
      const message = isLonger
        ? withValues(start, longerTypes, [...sample, SOME_REFERENCES])
        : withValues(start, types, sample);
      return { decoder, types, header, message, valuesStart: start.length };
    });
  });
}

// Writing a type table is most of the cost of encoding, so each is written once.
const withValues = (header, types, args) =>
  Buffer.concat([header, ...types.map((type, place) => type.encodeValue(args[place]))]);
const headerOf = (types, args) => {
  const message = IDL.encode(types, args);
  return message.slice(0, message.length - withValues(new Uint8Array(), types, args).length);
};

function attempt(work) {
  try {
    return { value: work() };
  } catch (error) {
    return { error };
  }
}

/** Converts the operands too, as a statement would. They may be invalid, but must not trap. */
function readOperands(values, shape, below) {
  for (const [, index, kind] of shape.matchAll(/\[(\d+),"([a-z]\w*)"\]/g)) {
    const slot = [Number(index), kind];
    const cell = below(KIND_NAMES.length);
    const { error } = attempt(() =>
      kind === 'rows' ? values.readColumn(slot, cell, column(KIND_NAMES[cell])) : values.read(slot),
    );
    if (error && !error.code) throw error;
  }
}

/** Throws at the first fault, with the message that shows it. Otherwise gives how the cases ended. */
export function fuzz({ seed, cases, corpusSize }) {
  const { values, state } = sanitizedValues();
  const entries = corpus(values, seed, corpusSize);
  const below = randomSource(seed);
  const figures = {
    accepted: 0,
    refused: 0,
    overLimit: 0,
    overlookedByReference: 0,
    refusedByReferenceInError: 0,
  };

  function judge({ decoder, types, header }, bytes) {
    state.accesses = 0;
    const { value: shape, error } = attempt(() => decoder.decode(bytes));
    const { accesses } = state;
    if (error && error.code !== 'MALFORMED_MESSAGE' && error.code !== 'LIMIT_EXCEEDED') throw error;
    const reference = error?.code === 'LIMIT_EXCEEDED' ? {} : attempt(() => referenceDecode(types, bytes));
    const emptyValues = error || reference.error ? LIMITS.cellsPerCall : reference.value.steps;
    if (accesses > allowance(bytes, emptyValues)) throw new Error(`It took ${accesses} accesses.`);

    if (error) {
      if (!reference.value) return reference.error ? 'refused' : 'overLimit';
      if (isOverlooked(error.message)) return 'overlookedByReference';
      throw new Error(`The reference accepts it. ${error.message}`);
    }
    const digest = values.requestDigest();
    JSON.parse(shape);
    readOperands(values, shape, below);
    if (reference.error) {
      if (isRefusedInError(reference.error.message, types)) return 'refusedByReferenceInError';
      throw new Error(`The reference refuses it. ${reference.error.message}`);
    }
    const again = decoder.decode(withValues(header, types, reference.value.args));
    if (again !== shape || values.requestDigest() !== digest)
      throw new Error(`The reference reads ${again}, not ${shape}.`);
    return 'accepted';
  }

  values.load([]);
  const baseline = state.liveBytes;
  for (let index = 0; index < cases; index++) {
    const entry = entries[below(entries.length)];
    const bytes = mutate(entry.message, entry.valuesStart, below);
    const { value: verdict, error } = attempt(() => judge(entry, bytes));
    if (error)
      throw new Error(
        `Seed ${seed}, case ${index}, message ${Buffer.from(bytes).toString('hex')}: ${error.message}`,
        { cause: error },
      );
    figures[verdict]++;
  }
  values.load([]);
  return { ...figures, bytesHeld: state.liveBytes - baseline };
}
