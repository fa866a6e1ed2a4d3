import type { Engine } from '#engine';
import { failure, hasCode } from '#schema';
import { parseInSteps } from './json-in-steps.ts';
import type { Given } from './schema/types.ts';

/** JSON of this length cannot be nested too deep to parse, or cost much. */
const SHORT_JSON = 2_000;
const OBJECTS_AND_LISTS = "SELECT key, value FROM json_each(?) WHERE type IN ('object', 'array')";

export const isObject = (value: unknown): value is Given =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

function parsed(text: string, { values, sql, meter }: Engine): unknown {
  try {
    if (text.length > SHORT_JSON) {
      // The kernel refuses JSON that is nested deep enough to overflow the stack of JSON.parse.
      values.load([{ kind: 'json', value: text }]);
      values.read([0, 'json'], { kind: 'json', name: 'variables' });
      if (meter.isOpen) {
        const compact = sql.query('SELECT json(?)', [text])[0]?.[0] as string;
        return meter.stoppably(() => parseInSteps(compact, () => meter.check()));
      }
    }
    return JSON.parse(text) ?? {};
  } catch (error) {
    if (error instanceof SyntaxError || hasCode(error, 'INVALID_VALUE')) return undefined;
    throw error;
  }
}

/** The variables that came with a request. */
export class SentVariables {
  readonly values: Given;
  readonly #text: string;
  readonly #engine: Engine;
  /** The text of each variable that is an object or a list, so that the others need not be read again to look into it. */
  #texts: Map<string, string> | undefined;

  constructor(text: string, engine: Engine) {
    const values = text === '' ? {} : parsed(text, engine);
    if (!isObject(values))
      throw failure('MALFORMED_MESSAGE', 'The variables must be a JSON object, nested at most 1000 deep.');
    this.values = values;
    this.#text = text;
    this.#engine = engine;
  }

  /**
   * The JSON of the value at a path such as `input.data`. SQLite finds it as it was written: JSON.stringify would give
   * rounded numbers, and no budget could stop it.
   */
  textOf(value: unknown, path: string): string | undefined {
    if (typeof value === 'string' || typeof value === 'boolean' || value === null)
      return JSON.stringify(value);
    const { sql } = this.#engine;
    this.#texts ??= new Map(sql.query(OBJECTS_AND_LISTS, [this.#text]) as [string, string][]);
    const name = path.split(/[.[]/, 1)[0] as string;
    const own = this.#texts.get(name);
    if (own !== undefined && name === path) return own;
    const operands = own === undefined ? [this.#text, `$.${path}`] : [own, `$${path.slice(name.length)}`];
    return (sql.query('SELECT ? -> ?', operands)[0]?.[0] as string | null) ?? undefined;
  }
}
