import { connect } from 'cistern-db/client';
import { initArg, LocalHost, testPrincipal } from 'cistern-db/testing';
import { Principal } from 'cistern-db';
import { schema } from '../fixtures/teams/schema.ts';
import { buildFixture } from '../support/build.ts';

export const [ROOT, ANN, BOB, CAT, EVE] = ['root', 'ann', 'bob', 'cat', 'eve'].map((name) =>
  testPrincipal(name),
);

/** Installs tests/fixtures/teams. `db` has full rights, and the others have no grant. */
export async function installTeams() {
  const host = new LocalHost({ pageCharges: false });
  const canister = host.install((await buildFixture('teams')).wasm, { arg: initArg([ROOT]) });
  const as = (caller) => connect(schema, canister.transport(caller));
  const [db, ann, bob, cat, eve, anonymous] = [ROOT, ANN, BOB, CAT, EVE, Principal.anonymous()].map(as);
  return { host, canister, as, db, ann, bob, cat, eve, anonymous };
}

/** Team 1 has Ann as its admin, and Bob. Team 2 has Cat as its admin. Eve is in neither. */
export const fillTeams = (db) =>
  db.batch((b) => [
    b.teams.delete({ all: true }),
    b.labels.delete({ all: true }),
    b.secrets.delete({ all: true }),
    b.orders.delete({ all: true }),
    b.sql.execute`UPDATE sqlite_sequence SET seq = 0 WHERE name = 'orders'`,
    b.teams.insertMany([
      { id: 1, founder: ANN, name: 'one' },
      { id: 2, founder: CAT, name: 'two' },
    ]),
    b.members.insertMany([
      { team_id: 1, user: ANN, role: 'admin', salary: 900 },
      { team_id: 1, user: BOB, role: 'member', salary: 500 },
      { team_id: 2, user: CAT, role: 'admin', salary: 700 },
    ]),
    b.issues.insertMany([
      { id: 1, team_id: 1, author: ANN, title: 'leak in roof', reporter_email: 'zoe@example.com' },
      {
        id: 2,
        team_id: 1,
        author: BOB,
        title: 'door sticks',
        reporter_email: 'abe@example.com',
        duplicate_id: 1,
      },
      {
        id: 3,
        team_id: 2,
        author: CAT,
        title: 'roof party',
        reporter_email: 'kim@example.com',
        is_public: true,
      },
      { id: 4, team_id: 2, author: CAT, title: 'roof merger' },
    ]),
    b.comments.insertMany([
      { id: 1, issue_id: 1, author: BOB, text: 'drips' },
      { id: 2, issue_id: 3, author: CAT, text: 'bring cake' },
    ]),
    b.labels.insertMany([{ name: 'bug' }, { name: 'fun' }]),
    b.labellings.insertMany([
      { issue_id: 1, label: 'bug' },
      { issue_id: 3, label: 'fun' },
    ]),
  ]);
