import { failure, LIMITS } from '#schema';
import { SCHEMA_TYPE, TYPE_TYPE } from '../schema/introspection-types.ts';
import { STRING } from '../schema/scalars.ts';
import {
  Inputs,
  namedIn,
  NO_INPUTS,
  nonNull,
  type Chosen,
  type Execution,
  type Field,
} from '../schema/types.ts';

/** Gives a value as JSON. */
type Writer = (value: unknown) => string;

/** Writes a part of the schema as JSON. */
class Introspection {
  /** The length of the answer so far, less some punctuation. */
  #length = 0;

  writerOf({ field, children }: Chosen): Writer {
    const { type } = field;
    if (namedIn(type).kind !== 'OBJECT') return JSON.stringify;
    const isList = (type.kind === 'NON_NULL' ? type.ofType : type).kind === 'LIST';
    const object = this.#objectWriter(children);
    if (isList) return (items) => `[${(items as unknown[]).map(object).join()}]`;
    // Many fields have the same type, so its text is kept.
    const known = new Map<unknown, string>();
    return (value) => {
      let text = known.get(value);
      if (text === undefined) known.set(value, (text = object(value)));
      else this.#grow(text.length);
      return text;
    };
  }

  #objectWriter(children: readonly Chosen[]): Writer {
    const keys = children.map(({ key }, index) => `${index > 0 ? ',' : ''}"${key}":`);
    const fields = children.map(({ field }) => field);
    const writers = children.map((child) => this.writerOf(child));
    const leastLength = keys.join('    ').length + 2;
    return (parent) => {
      this.#grow(leastLength);
      let text = '{';
      for (let index = 0; index < keys.length; index++) {
        const { name, resolve } = fields[index] as Field;
        const value = resolve ? resolve(parent as never) : (parent as Record<string, unknown>)[name];
        text +=
          (keys[index] as string) +
          (value === undefined || value === null ? 'null' : (writers[index] as Writer)(value));
      }
      return `${text}}`;
    };
  }

  #grow(length: number): void {
    if ((this.#length += length) <= LIMITS.replyBytes) return;
    throw failure(
      'REPLY_TOO_LARGE',
      `The reply would pass the limit of ${LIMITS.replyBytes} bytes. Ask for one __type at a time, or use the schema that cistern build writes.`,
    );
  }
}

function introspect(chosen: Chosen, value: unknown, { database, reply }: Execution): void {
  reply.add(
    value ? database.engine.meter.stoppably(() => new Introspection().writerOf(chosen)(value)) : 'null',
  );
}

const FIELDS: readonly Field[] = [
  {
    name: '__schema',
    type: nonNull(SCHEMA_TYPE),
    args: NO_INPUTS,
    run: (chosen, execution) => introspect(chosen, execution.schema, execution),
  },
  {
    name: '__type',
    type: TYPE_TYPE,
    args: new Inputs({ name: nonNull(STRING) }),
    run: (chosen, execution) =>
      introspect(chosen, execution.schema.types.get(chosen.args.name as string), execution),
  },
];

export const INTROSPECTION_FIELDS: ReadonlyMap<string, Field> = new Map(
  FIELDS.map((field) => [field.name, field]),
);
