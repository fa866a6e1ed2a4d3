// Random writes and searches on the built canister, against plain models.
import { connect } from 'cistern-db/client';
import { testPrincipal } from 'cistern-db/testing';
import { beforeAll, describe, it } from 'vitest';
import { fillTeams, installTeams } from '../access/teams.ts';
import { schema } from '../fixtures/keys/schema.ts';
import { installKeys } from './keys-canister.ts';
import { CHANGE_FORMS, LARGE_APPEND_FORMS, largeAppends, ownChanges } from './properties/changes.ts';
import { FOREIGN_KEY_FORMS, foreignKeys } from './properties/foreign-keys.ts';
import { nestedInsertsAgree } from './properties/nested-inserts.ts';
import { refsAgree } from './properties/refs.ts';
import { searchesAgree } from './properties/search.ts';
import { UNIQUE_INDEX_FORMS, uniqueIndexes } from './properties/unique-indexes.ts';
import { writesAgree } from './properties/write-runs.ts';

describe('a plain model agrees', () => {
  let db, stranger, teams;
  beforeAll(async () => {
    const canister = await installKeys(testPrincipal('admin'));
    [db, stranger] = ['admin', 'stranger'].map((name) =>
      connect(schema, canister.transport(testPrincipal(name))),
    );
    teams = await installTeams();
  });

  it('on onUpdate, deferred keys and set-null', () =>
    writesAgree({ db }, foreignKeys, { seed: 3, runs: 40, forms: FOREIGN_KEY_FORMS }));

  it('on unique indexes that are partial or ignore case', () =>
    writesAgree({ db }, uniqueIndexes, { seed: 41, runs: 40, forms: UNIQUE_INDEX_FORMS }));

  it('on appends, and upserts with their own changes', () =>
    writesAgree({ db, writer: stranger }, ownChanges, { seed: 2, runs: 20, forms: CHANGE_FORMS }));

  it("on appends past a stranger's limit", () =>
    writesAgree({ db, writer: stranger }, largeAppends, { seed: 1, runs: 3, forms: LARGE_APPEND_FORMS }));

  it('on refs to earlier steps', () => refsAgree({ db, stranger }, { seed: 7, runs: 80 }));

  it('on nested inserts', () => nestedInsertsAgree(teams, { seed: 1, runs: 12 }));

  it('on searches', async () => {
    await fillTeams(teams.db);
    await searchesAgree(teams, { seed: 6, runs: 16 });
  });
});
