import { connect, type Client, type Transport } from 'cistern-db/client';
import { initArg, LocalHost, type LocalCanister } from 'cistern-db/testing';
import { buildWithTables } from '../../builds.ts';
import * as schemas from '../../canisters/shops-schema.ts';
import { meteredTransport, type Cost } from '../../cost.ts';
import { AS_USER, SETTLING_MS } from '../../routes/route.ts';

export const TENANTS = 4000;
export const ORDERS_EACH = 20;
export const ROWS = TENANTS * (1 + ORDERS_EACH);

export const shopName = (tenant: number): string => `shop${tenant}`;

export const buildShops = (form: keyof typeof schemas): Promise<Uint8Array> =>
  buildWithTables(`bench/canisters/shops-${form}.ts`, schemas[form]);

export interface Call {
  readonly canisterId: string;
  readonly cost: Cost;
}

/** Canisters of one module in one host, whose calls are counted. */
export class Shops {
  readonly #host = new LocalHost({ pageCharges: true });
  readonly #wasm: Uint8Array;
  readonly #canisters = new Map<string, LocalCanister>();
  #calls: Call[] | undefined;

  constructor(wasm: Uint8Array) {
    this.#wasm = wasm;
  }

  install(): string {
    const canister = this.#host.install(this.#wasm, { arg: initArg([AS_USER.sender]) });
    this.#host.advanceTime(SETTLING_MS);
    this.#canisters.set(canister.id.toText(), canister);
    return canister.id.toText();
  }

  readonly transportFor = (canisterId: string): Transport => {
    const canister = this.#canisters.get(canisterId) as LocalCanister;
    const options = { ...AS_USER, fromCanister: true };
    return meteredTransport(canister, options, (cost) => this.#calls?.push({ canisterId, cost }));
  };

  /** A plain client of one canister. The two schemas have the same columns. */
  direct(canisterId: string): Client<typeof schemas.unsharded> {
    return connect(schemas.unsharded, this.transportFor(canisterId));
  }

  /** Installs a canister, and gives it all the rows. */
  async installFilled(): Promise<string> {
    const canisterId = this.install();
    const { sql } = this.direct(canisterId);
    const below = (end: number): string =>
      `WITH RECURSIVE numbers (n) AS (SELECT 0 UNION ALL SELECT n + 1 FROM numbers WHERE n + 1 < ${end})`;
    await sql.execute({
      text: `${below(TENANTS)} INSERT INTO shops (id, name) SELECT 'shop' || n, 'Shop ' || n FROM numbers`,
    });
    await sql.execute({
      text: `${below(ORDERS_EACH)} INSERT INTO orders (shop, number, total, note)
        SELECT id, n, n * 100, 'Order ' || n || ' of ' || name FROM shops CROSS JOIN numbers`,
    });
    return canisterId;
  }

  async rowsOf(canisterId: string): Promise<number> {
    const { rows } = await this.direct(canisterId).metrics({ countRows: true });
    return (rows?.shops ?? 0) + (rows?.orders ?? 0);
  }

  /** Every call that `work` makes, to any of the canisters. */
  async callsOf(work: () => Promise<unknown>): Promise<Call[]> {
    const calls: Call[] = (this.#calls = []);
    await work();
    this.#calls = undefined;
    return calls;
  }
}
