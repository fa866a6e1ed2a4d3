import { Format, JSON_CELLS, type JsonTemplate } from '#engine';
import type { Operation, Query, Step } from '#query';
import type { Cell, Literal, Slot } from '#schema';
import type { Caller } from '../access/caller.ts';
import type { Database } from '../database.ts';
import { separate } from '../embedded/shape.ts';
import { NO_TRANSACTION } from '../execution/executor.ts';
import { Route } from '../execution/program-cache.ts';
import type { ResultWriter } from '../execution/result-writer.ts';
import { queryFor, type JsonSelect, type RowChoice } from './json-select.ts';

const routes = /* @__PURE__ */ new WeakMap<Database, Route>();

export function jsonRoute(database: Database): Route {
  let route = routes.get(database);
  if (!route) routes.set(database, (route = new Route((shape) => JSON.parse(shape) as Step<Slot>[])));
  return route;
}

/**
 * A JSON text whose rows the kernel writes. It lies in the kernel's reply, so there is one at a time, and it fails
 * with REPLY_TOO_LARGE as a reply does. Running an operation replaces the slots of the call's own arguments.
 */
export class JsonReply {
  readonly #database: Database;
  readonly #caller: Caller;
  readonly #route: Route;

  constructor(database: Database, caller: Caller, start = '') {
    this.#database = database;
    this.#caller = caller;
    this.#route = jsonRoute(database);
    database.engine.values.json.start(start);
  }

  add(text: string): void {
    this.#database.engine.values.json.add(text);
  }

  /** Adds a table's rows as an array of objects, and returns how many there are. */
  addList(table: string, select: JsonSelect): number {
    this.add('[');
    const count = this.addRows(select, (query) => ({ Select: { table, query } }));
    this.add(']');
    return count;
  }

  /**
   * Adds the rows of any operation as objects with commas between them, and returns its count. The operation must
   * give the cells of the query that `operationFor` is passed.
   */
  addRows(select: JsonSelect, operationFor: (query: Query<Literal>) => Operation<Literal>): number {
    const template: JsonTemplate = [];
    return this.#runWith(template, operationFor(queryFor(select, template)));
  }

  /** Adds a table's rows as lines of CSV, and returns how many there are. */
  addCsv(table: string, names: readonly string[], rows: RowChoice): number {
    const columns = [...new Set(names)];
    const cells = names.flatMap((name, at) => [at > 0 ? ',' : '', JSON_CELLS.csv, columns.indexOf(name)]);
    const query = { ...rows, columns: { Columns: columns }, eager_relations: [] };
    return this.#runWith([names.length + 1, ...cells, '\r\n', JSON_CELLS.none, 0], {
      Select: { table, query },
    });
  }

  /** Runs an operation and adds nothing. Returns its count. */
  run(operation: Operation<Literal>): number {
    return this.#run(operation, { format: Format.None });
  }

  /** Runs an operation that gives rows, and adds nothing. Returns the rows as JavaScript values. */
  read(operation: Operation<Literal>): Cell[][] {
    let rows: Cell[][] = [];
    const afterStep = (): void => void (rows = this.#database.engine.values.takeRows());
    this.#run(operation, { format: Format.Values, afterStep });
    return rows;
  }

  /** The text so far, in UTF-8. */
  bytes(): Uint8Array {
    return this.#database.engine.values.reply.bytes();
  }

  #runWith(template: JsonTemplate, operation: Operation<Literal>): number {
    const begin = (): void => this.#database.engine.values.json.setTemplate(template);
    return this.#run(operation, { format: Format.Json, begin });
  }

  #run(operation: Operation<Literal>, results: ResultWriter): number {
    const { engine, executor } = this.#database;
    const { shape, literals } = engine.meter.stoppably(() => separate([{ operation }]));
    engine.values.load(literals);
    let count = 0;
    results.end = (given) => void (count = given);
    executor.run({ route: this.#route, shape, caller: this.#caller, transaction: NO_TRANSACTION }, results);
    return count;
  }
}
