// Random writes to the tables that policies read, beside replicas that are fed by `changes`.
import { expect } from 'vitest';
import { Random } from '../simulation/random.ts';
import { ANN, BOB, ROOT } from './support.ts';

const HEX = [ANN, BOB, ROOT].map((principal) => `x'${principal.toHex()}'`);
const keyOf = ({ id, team_id, user }) => `${id ?? `${team_id} ${user}`}`;

function randomStatement(random) {
  const [id, flag, user] = [() => 1 + random.below(4), () => random.below(2), () => random.pick(HEX)];
  const text = () => `'t${random.below(1000)}'`;
  const put = () => (random.chance(0.15) ? 'REPLACE' : 'INSERT OR IGNORE');
  const statements = [
    () => `${put()} INTO teams VALUES (${id()}, '', ${Number(random.chance(0.2))})`,
    () => `${put()} INTO members VALUES (${id()}, ${user()}, ${flag()})`,
    () => `${put()} INTO issues VALUES (${id()}, ${id()}, ${text()}, ${flag()}, ${text()})`,
    () => `${put()} INTO comments VALUES (${id() + id()}, ${id()}, ${user()}, ${text()})`,
    () => `${put()} INTO drafts VALUES (${id()}, ${id()}, ${user()})`,
    () => `${put()} INTO labels VALUES (${id()}, ${flag()})`,
    () => `${put()} INTO labellings VALUES (${id()}, ${id()})`,
  ];
  const changes = [
    `teams SET is_open = ${flag()}`,
    `members SET is_admin = ${flag()}`,
    `members SET user = ${user()}`,
    `issues SET team_id = ${id()}`,
    `issues SET is_public = ${flag()}`,
    `issues SET secret = ${text()}`,
    `issues SET id = ${id()}`,
    `comments SET issue_id = ${id()}`,
    `comments SET text = ${text()}`,
    `drafts SET author = ${user()}`,
    `drafts SET team_id = ${id()}`,
    `labels SET is_hidden = ${flag()}`,
    `labellings SET label_id = ${id()}`,
  ];
  const table = random.pick(['teams', 'members', 'issues', 'comments', 'drafts', 'labels', 'labellings']);
  const kind = random.weighted({ insert: 6, update: 4, delete: 1 });
  if (kind === 'insert') return random.pick(statements)();
  const start = kind === 'update' ? `UPDATE ${random.pick(changes)}` : `DELETE FROM ${table}`;
  return `${start} WHERE rowid % 3 = ${random.below(3)}`;
}

class Replica {
  constructor(table) {
    this.table = table;
  }

  async readAfresh() {
    this.after = (await this.table.changes()).next;
    this.rows = new Map((await this.table.select()).map((row) => [keyOf(row), row]));
  }

  /** Reads one page, and says whether there is more. An insert is of a row that it lacks, and any other change of one that it has. */
  async read(limit) {
    const { changes, next, more } = await this.table.changes({ after: this.after, limit });
    for (const { kind, key, row } of changes) {
      expect(this.rows.has(keyOf(key)), `${kind} ${keyOf(key)}`).toBe(kind !== 'insert');
      expect(row).not.toEqual(this.rows.get(keyOf(key)));
      if (row) this.rows.set(keyOf(key), row);
      else this.rows.delete(keyOf(key));
    }
    this.after = next;
    return more;
  }
}

/** Gives how often a replica was found equal to its reader's rows, and how often one had to be read afresh. */
export async function mirror({ db, ann, bob, anonymous }, { seed, steps }) {
  const random = new Random(seed);
  const tables = [
    ann.issues,
    ann.comments,
    ann.members,
    bob.issues,
    bob.comments,
    ann.drafts,
    bob.drafts,
    anonymous.comments,
    db.issues,
  ];
  const replicas = tables.map((table) => new Replica(table));
  for (const replica of replicas) await replica.readAfresh();
  const tally = { followed: 0, expired: 0 };
  for (let step = 0; step < steps; step++) {
    const text = randomStatement(random);
    await db.sql
      .execute({ text })
      .catch((error) => expect(error.name, error.message).toBe('ConstraintError'));
    for (const replica of replicas.filter(() => random.chance(0.5))) {
      try {
        // A short page leaves the replica in the middle of a commit, while writes go on.
        if (await replica.read(random.pick([1, undefined, undefined]))) continue;
      } catch (error) {
        if (error.code !== 'POSITION_EXPIRED') throw error;
        tally.expired++;
        await replica.readAfresh();
        continue;
      }
      const rows = new Map((await replica.table.select()).map((row) => [keyOf(row), row]));
      expect(replica.rows, `seed ${seed}, step ${step}: ${text}`).toEqual(rows);
      tally.followed++;
    }
  }
  return tally;
}
