// Writes the stable memory of the current code as a new image: `npx tsx tests/promises/write-image.ts NAME`.
import { writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { IDL } from '@dfinity/candid';
import { connect } from 'cistern-db/client';
import { initArg, LocalHost } from 'cistern-db/testing';
import { schema } from '../fixtures/format-1/schema.ts';
import { buildFixture } from '../support/build.ts';
import { GRANTS, keyedBatch, manager, reader, REMEMBERED, SAMPLES } from './stored-content.ts';

const [name] = process.argv.slice(2);
if (!name) throw new Error('Give the image a name, such as format-2.');

const canister = new LocalHost().install((await buildFixture('format-1')).wasm, { arg: initArg([manager]) });
const db = connect(schema, canister.transport(manager));
await db.transaction((tx) => tx.samples.insertMany(SAMPLES));
await keyedBatch(db);
await db.parents.delete({ where: { id: (await db.parents.insert({ text: 'its key is used up' })).id } });
await db.acl.grant(reader, GRANTS);
canister.update('remember', IDL.encode([IDL.Text], [REMEMBERED]));

writeFileSync(new URL(`images/${name}.gz`, import.meta.url), gzipSync(canister.readStable(), { level: 9 }), {
  flag: 'wx',
});
