import { failure, isPlainObject, type Schema } from '#schema';

const NAME = /^[A-Za-z0-9][\w-]{0,63}$/;

export const invalidJob = (message: string): Error => failure('INVALID_SCHEMA', message);

/** Checks what `backfill` and `recurring` have in common. */
export function checkDeclaration(
  of: string,
  schema: Schema,
  options: unknown,
  known: readonly string[],
): void {
  if (!(Object(schema) as Partial<Schema>).tables || !isPlainObject(options)) {
    throw invalidJob(`${of} takes the result of defineSchema, and then { ${known.join(', ')} }.`);
  }
  const unknown = Object.keys(options).find((option) => !known.includes(option));
  if (unknown !== undefined)
    throw invalidJob(`${of} has no option '${unknown}'. It has: ${known.join(', ')}.`);
  if (typeof options.name !== 'string' || !NAME.test(options.name)) {
    throw invalidJob(`${of} needs a name of 1 to 64 letters, digits, _ and -, such as fill_slugs.`);
  }
}

export function checkSynchronous(job: string, option: string, value: unknown): void {
  if (typeof value !== 'function') throw invalidJob(`The job ${job} needs a function as its '${option}'.`);
  if (value.constructor.name === 'AsyncFunction') {
    throw invalidJob(`The job ${job} must be synchronous: remove async and await from its '${option}'.`);
  }
}
