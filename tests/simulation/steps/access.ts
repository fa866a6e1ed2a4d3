import { METHODS } from '../../../packages/protocol/src/methods/service.ts';
import { PRINCIPALS, SIGNED_IN, UNTRUSTED } from '../messages.ts';
import { FULL_RIGHTS } from '../model/rights.ts';
import { TABLE_NAMES } from '../model/tables.ts';
import { same } from '../world.ts';
import { send } from './requests.ts';

const capital = (word) => word[0].toUpperCase() + word.slice(1);

function toWire(grant) {
  const [right, table] = grant.split(':');
  if (right === 'manage' || right === 'operate') return { [capital(right)]: null };
  return { Data: { table, right: { [capital(right)]: null } } };
}

export const principalOf = (name) => ({ kind: 'principal', value: PRINCIPALS[name] });

export function grantAtStart(world, name) {
  const args = [principalOf(name), world.grants.get(name).map(toWire)];
  same(world.call('root', METHODS.aclGrant, args, { traps: 0 }), { ok: null }, 'A grant is refused.');
}

/** Gives, changes or takes a seat of someone who has a transaction open, and may be relying on it. */
export function changeSeat(world) {
  const { random, data } = world;
  const user =
    random.pick(world.open.filter(({ owner }) => UNTRUSTED.includes(owner)))?.owner ?? random.pick(UNTRUSTED);
  const seat = random.pick(data.rows('seats').filter((each) => each.user === user));
  const filter = ['And', ['Eq', 'project_id', seat?.project_id], ['Eq', 'user', user]];
  const project_id = random.pick(data.rows('projects'))?.id ?? 0;
  const operations = {
    insert: { rows: [{ project_id, user, role: random.pick(['lead', 'guest']) }] },
    update: { filter, changes: [['role', 'Set', seat?.role === 'lead' ? 'guest' : 'lead']] },
    delete: { filter, behavior: 'Declared' },
  };
  const kind = seat ? random.pick(Object.keys(operations)) : 'insert';
  send(world, { caller: 'root', via: 'batch', operations: [{ kind, table: 'seats', ...operations[kind] }] });
}

const managersOf = (world) => SIGNED_IN.filter((name) => world.rightsOf(name).has('manage'));

/** Root keeps its rights, since the checks read as root, but for the right to manage. */
export function changeAccess(world) {
  const { random, grants } = world;
  const caller = random.pick(random.chance(0.85) ? managersOf(world) : SIGNED_IN);
  const owners = world.open.map(({ owner }) => owner);
  const subject = random.pick([...SIGNED_IN, ...owners, ...owners, 'anonymous']);
  const held = grants.get(subject) ?? [];
  // Ann and Bob mostly have their rights, and the others mostly few.
  const gives = random.chance(['root', 'ann', 'bob'].includes(subject) ? 0.7 : 0.35);
  const isWhole = random.chance(0.3) && (gives ? subject !== 'ed' : subject !== 'root');
  const anyGrant = () => {
    if (!gives && held.length > 0 && random.chance(0.8)) return random.pick(held);
    return random.chance(0.5)
      ? random.pick(FULL_RIGHTS)
      : `${random.pick(FULL_RIGHTS.slice(0, 4))}:${random.pick(TABLE_NAMES)}`;
  };
  const listed = subject === 'root' ? ['manage'] : [anyGrant(), anyGrant()];
  sendChange(world, { caller, subject, gives, isWhole, listed });
}

/** Takes all of someone's grants while `work` runs. */
export function withoutGrants(world, subject, work) {
  const listed = world.grants.get(subject) ?? [];
  const caller = managersOf(world).find((name) => name !== subject);
  if (subject === 'root' || listed.length === 0 || !caller) return work();
  sendChange(world, { caller, subject, gives: false, listed });
  work();
  sendChange(world, { caller, subject, gives: true, listed });
}

function sendChange(world, { caller, subject, gives, isWhole, listed }) {
  const { grants } = world;
  const [managers, held] = [managersOf(world), grants.get(subject) ?? []];
  const changed = isWhole ? (gives ? FULL_RIGHTS : held) : listed;
  const reply = isWhole
    ? world.call(caller, gives ? METHODS.aclAddPrincipal : METHODS.aclRemovePrincipal, [principalOf(subject)])
    : world.call(caller, gives ? METHODS.aclGrant : METHODS.aclRevoke, [
        principalOf(subject),
        listed.map(toWire),
      ]);
  world.note(gives ? 'grant' : 'revoke', { caller, subject, changed }, reply);
  if (world.isFault(reply)) return;

  let refusal;
  if (!managers.includes(caller) || (gives && subject === 'anonymous')) refusal = 'ACCESS_DENIED';
  else if (!gives && changed.includes('manage') && managers.join() === subject) refusal = 'CONSTRAINT_FAILED';
  same(reply.code, refusal, 'A change of access is made, or refused.');
  if (refusal) return;
  grants.set(
    subject,
    gives ? [...new Set([...held, ...changed])] : held.filter((grant) => !changed.includes(grant)),
  );
  world.count('access changed');
}
