// What bulk writes and restores cost in cycles, with their requests compressed and without.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { connect, type Transport } from 'cistern-db/client';
import { initArg, LocalHost, testPrincipal } from 'cistern-db/testing';
import { schema as example } from '../example/schema.ts';
import { buildCanister } from '../packages/toolchain/src/build-canister.ts';
import {
  backUp,
  exportToFile,
  FileImport,
  remoteTable,
  restore,
  type Connection,
} from '../packages/transfer/src/index.ts';
import { schema as chinook } from '../tests/fixtures/chinook/schema.ts';
import { buildExample, inProject, inTemporaryFolder, withFiles } from './builds.ts';
import { quietConnection } from './connection.ts';
import { meteredTransport } from './cost.ts';
import { figure, table } from './report.ts';

const CHINOOK = inProject('../shared/data/chinook/Chinook_Sqlite.sql');
const OWNER = testPrincipal('owner');
const USERS = 20_000;
const MOST_RATIO = 0.65;

/** For each row or byte. */
interface Paid {
  readonly cycles: number;
  readonly bytesSent: number;
}

export interface CompressionCost {
  readonly work: string;
  readonly plain: Paid;
  readonly compressed: Paid;
}

/** A canister, and a count of what its update calls cost. */
class Counted {
  readonly transport: Transport;
  readonly connection: Connection;
  #paid: Paid = { cycles: 0, bytesSent: 0 };

  constructor(wasm: Uint8Array) {
    const canister = new LocalHost({ pageCharges: true }).install(wasm, { arg: initArg([OWNER]) });
    this.transport = meteredTransport(canister, { sender: OWNER }, ({ cycles }, _method, message) => {
      const isQuery = cycles === 0;
      if (isQuery) return;
      this.#paid = { cycles: this.#paid.cycles + cycles, bytesSent: this.#paid.bytesSent + message.length };
    });
    this.connection = quietConnection(this.transport);
  }

  /** `run` gives its number of rows or bytes. Its first run, which makes the plans, is not counted. */
  async compare(
    work: string,
    run: () => Promise<number>,
    reset?: () => Promise<void>,
  ): Promise<CompressionCost> {
    const measure = async (): Promise<Paid> => {
      await reset?.();
      this.#paid = { cycles: 0, bytesSent: 0 };
      const units = await run();
      return { cycles: this.#paid.cycles / units, bytesSent: this.#paid.bytesSent / units };
    };
    await measure();
    return { work, compressed: await measure(), plain: await withoutCompression(measure) };
  }

  async compareRestores(work: string, folder: string): Promise<CompressionCost> {
    const path = join(folder, 'backup.sqlite');
    const { size } = await backUp(this.connection, path, true);
    return this.compare(work, () => restore(this.connection, path, { yes: true }).then(() => size));
  }
}

/** As on a platform that cannot compress. */
async function withoutCompression<Result>(work: () => Promise<Result>): Promise<Result> {
  const { CompressionStream } = globalThis;
  Object.assign(globalThis, { CompressionStream: undefined });
  try {
    return await work();
  } finally {
    Object.assign(globalThis, { CompressionStream });
  }
}

async function measureChinook(folder: string): Promise<CompressionCost[]> {
  const entry = inProject('tests/fixtures/chinook/index.ts');
  const files = { '001_chinook.sql': readFileSync(CHINOOK, 'utf8') };
  const counted = new Counted(await withFiles(files, (migrations) => buildCanister({ entry, migrations })));
  const { connection } = counted;
  const restored = await counted.compareRestores("Chinook's file, per byte restored", folder);

  const db = connect(chinook, counted.transport);
  const tracks = await db.tracks.select();
  const [remote, path] = [await remoteTable(connection.messenger, 'tracks'), join(folder, 'tracks.csv')];
  await exportToFile(connection, remote, 'csv', path, {});
  const empty = async (): Promise<void> => {
    for (const name of ['InvoiceLine', 'PlaylistTrack', 'Track'])
      await db.sql.execute({ text: `DELETE FROM ${name}` });
  };
  const imported = async (): Promise<number> =>
    (await new FileImport(connection, remote, path, {}).run()).written;
  return [
    await counted.compare(
      "Chinook's tracks by `insertInChunks`, per row",
      () => db.tracks.insertInChunks(tracks),
      empty,
    ),
    await counted.compare("Chinook's tracks by `cistern import`, per row", imported, empty),
    restored,
  ];
}

async function measureExample(folder: string): Promise<CompressionCost> {
  const counted = new Counted(await buildExample());
  const users = Array.from({ length: USERS }, (_, n) => ({
    name: `user${n}`,
    email: `user${n}@example.com`,
  }));
  await connect(example, counted.transport).users.insertInChunks(users);
  return counted.compareRestores(
    `The example with ${figure(USERS)} made-up users, per byte restored`,
    folder,
  );
}

/** Chinook is left out where the shared data is absent. */
export const measureCompression = (): Promise<CompressionCost[]> =>
  inTemporaryFolder(async (folder) => [
    ...(existsSync(CHINOOK) ? await measureChinook(folder) : []),
    await measureExample(folder),
  ]);

const percent = (part: number, whole: number): string => `${Math.round((100 * part) / whole)}%`;

export const compressionTable = (costs: readonly CompressionCost[]): string =>
  table(
    ['Work', 'Cycles, plain', 'Compressed', 'Share of the cycles', 'Share of the bytes'],
    costs.map(({ work, plain, compressed }) => [
      work,
      figure(plain.cycles),
      figure(compressed.cycles),
      percent(compressed.cycles, plain.cycles),
      percent(compressed.bytesSent, plain.bytesSent),
    ]),
  );

export const brokenCompressionClaims = (costs: readonly CompressionCost[]): string[] =>
  costs
    .filter(({ plain, compressed }) => !(compressed.cycles <= MOST_RATIO * plain.cycles))
    .map(
      ({ work, plain, compressed }) =>
        `${work}: compressed, it costs ${percent(compressed.cycles, plain.cycles)} of the plain cycles, over ${percent(MOST_RATIO, 1)}.`,
    );
