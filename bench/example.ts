import { connect, type Client } from 'cistern-db/client';
import { schema } from '../example/schema.ts';
import { divided, meteredTransport, sum, type Cost } from './cost.ts';
import { AS_USER, Deployment } from './routes/route.ts';

/** The example's database, and a typed client whose calls are counted. */
export class Example extends Deployment {
  readonly db: Client<typeof schema>;
  #costs: Cost[] | undefined;

  constructor(wasm: Uint8Array) {
    super();
    this.install(wasm);
    const options = { ...AS_USER, fromCanister: true };
    this.db = connect(
      schema,
      meteredTransport(this.canister, options, (cost) => this.#costs?.push(cost)),
    );
  }

  /** The mean cost of `work`, after one turn to plan it. */
  async meanCost(turns: number, work: (turn: number) => Promise<unknown>): Promise<Cost> {
    await work(turns);
    const costs: Cost[] = (this.#costs = []);
    for (let turn = 0; turn < turns; turn++) await work(turn);
    this.#costs = undefined;
    return divided(sum(costs), turns);
  }

  /** Runs an insert that selects from `numbers (n)`, which counts from `first` to `last`. */
  async fill(first: number, last: number, insert: string, ...params: string[]): Promise<void> {
    const numbers = `WITH RECURSIVE numbers (n) AS (SELECT ${first} UNION ALL SELECT n + 1 FROM numbers WHERE n < ${last})`;
    await this.db.sql.execute({ text: `${numbers} ${insert}`, params });
  }

  /** The canister's Wasm memory, and what the engine has in use of its part. */
  async heap(): Promise<{ memory: number; engine: number }> {
    return { memory: this.canister.heapBytes, engine: (await this.db.metrics()).heapBytes };
  }
}
