import { each, named, opt, record, tags, variant, type CandidType } from '../candid/types.ts';
import { Value } from './values.ts';

// Of ic-dbms 0.4's memory errors, these are the ones that can happen here.
const MemoryError = named('MemoryError', () =>
  variant({ FailedToAllocatePage: 'null', StableMemoryError: 'text' }),
);

const QueryError = named('QueryError', () =>
  variant({
    ...each(['PrimaryKeyConflict', 'TransactionNotFound', 'RecordNotFound'], 'null'),
    BrokenForeignKeyReference: record({ table: 'text', key: Value }),
    ForeignKeyConstraintViolation: record({ referencing_table: 'text', field: 'text' }),
    ...each(
      [
        'UnknownColumn',
        'MissingNonNullableField',
        'InvalidQuery',
        'ConstraintViolation',
        'TableNotFound',
        'SerializationError',
        'Internal',
      ],
      'text',
    ),
  }),
);

/** ic-dbms 0.4's error, with more tags. */
export const ErrorType = named('Error', () =>
  variant({
    Memory: MemoryError,
    Query: QueryError,
    ...each(['Sanitize', 'Validation'], 'text'),
    Table: tags('TableNotFound', 'SchemaMismatch'),
    Transaction: variant(each(['Aborted', 'AlreadyCommitted'], 'text')),
    ...each(['AccessDenied', 'Conflict', 'LimitExceeded', 'PreconditionFailed'], 'text'),
  }),
);

/** An error with all that is known of it. Several of 0.4's tags have no room for a table or a message. */
export const Failure = named('Failure', () =>
  record({
    error: ErrorType,
    code: 'text',
    message: 'text',
    ...each(['table', 'column', 'rule'], opt('text')),
    ...each(['row', 'step'], opt('nat32')),
  }),
);

/** The result of a method that follows ic-dbms. */
export const result = (ok: CandidType): CandidType => variant({ Ok: ok, Err: ErrorType });

/** The result of any other method. */
export const detailedResult = (ok: CandidType): CandidType => variant({ Ok: ok, Err: Failure });

export const UnitResult = named('Result', () => result('null'));
export const CountResult = /* @__PURE__ */ named('CountResult', () => result('nat64'));
