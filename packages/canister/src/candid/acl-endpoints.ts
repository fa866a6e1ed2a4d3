import { Principal } from '@dfinity/principal';
import {
  FULL_RIGHTS,
  MANAGE,
  OPERATE,
  splitGrant,
  tableGrant,
  type Caller,
  type Database,
  type Grant,
  type RowReach,
} from '#database';
import { METHODS, OPERATOR_METHODS } from '#protocol';
import {
  failure,
  LIMITS,
  RIGHTS,
  rulesInWords,
  type OneOf,
  type SchemaDef,
  type Slot,
  type TableDef,
} from '#schema';
import { plainEndpoint, type Endpoint } from './endpoint.ts';
import { ANYONE, MANAGER } from './guards.ts';

type WireRight = Readonly<Record<string, null>>;
type WireGrant = OneOf<{
  Data: { table?: string | undefined; right: WireRight };
  Manage: null;
  Operate: null;
}>;

const DONE = { Ok: null };

const wireRight = (right: string): WireRight => ({ [right.charAt(0).toUpperCase() + right.slice(1)]: null });

function toWire(grant: Grant, schema: SchemaDef): WireGrant {
  if (grant === MANAGE) return { Manage: null };
  if (grant === OPERATE) return { Operate: null };
  const [right, storedName] = splitGrant(grant);
  const table = [...schema.tables.values()].find((candidate) => candidate.storedName === storedName);
  return { Data: { table: table?.name ?? storedName, right: wireRight(right) } };
}

function fromWire(grant: WireGrant, schema: SchemaDef): Grant {
  if (!('Data' in grant)) return 'Manage' in grant ? MANAGE : OPERATE;
  const right = Object.keys(grant.Data.right).join().toLowerCase();
  const name = grant.Data.table;
  if (name === undefined) return right;
  const table = schema.tables.get(name);
  if (!table) throw failure('UNKNOWN_TABLE', `There is no table '${name}'.`, { table: name });
  return tableGrant(right, table);
}

export function principalAt(slot: Slot, { engine }: Database): string {
  return (engine.values.read(slot) as Principal).toHex().toLowerCase();
}

function change(action: 'grant' | 'revoke') {
  return ([subject, grants]: [Slot, WireGrant[]], caller: Caller, database: Database): unknown => {
    const parsed = grants.map((grant) => fromWire(grant, database.schema));
    database.acl[action](database.author(caller.id), principalAt(subject, database), parsed);
    return DONE;
  };
}

function addPrincipal([subject]: [Slot], caller: Caller, database: Database): unknown {
  database.acl.grant(database.author(caller.id), principalAt(subject, database), FULL_RIGHTS);
  return DONE;
}

function removePrincipal([subject]: [Slot], caller: Caller, database: Database): unknown {
  database.acl.revoke(database.author(caller.id), principalAt(subject, database));
  return DONE;
}

function allowedPrincipals(_args: [], _caller: Caller, { acl }: Database): Principal[] {
  const hasFullRights = (id: string): boolean =>
    FULL_RIGHTS.every((grant) => acl.grantsOf(id).includes(grant));
  return acl
    .principals()
    .filter(hasFullRights)
    .map((id) => Principal.fromHex(id));
}

function list(_args: [], _caller: Caller, { acl, schema }: Database): unknown {
  const grantsOf = (id: string): WireGrant[] => acl.grantsOf(id).map((grant) => toWire(grant, schema));
  return { Ok: acl.principals().map((id) => [Principal.fromHex(id), grantsOf(id)]) };
}

function log(
  [{ after, limit }]: [{ after?: Slot; limit?: number }],
  _caller: Caller,
  database: Database,
): unknown {
  if (limit !== undefined && limit > LIMITS.aclLogPage) {
    throw failure('LIMIT_EXCEEDED', `A page of the log has at most ${LIMITS.aclLogPage} changes.`);
  }
  const from = after ? (database.engine.values.read(after, { name: 'after', kind: 'int64' }) as bigint) : 0n;
  const changes = database.acl.changes(from, limit ?? LIMITS.aclLogPage);
  return {
    Ok: changes.map(({ id, author, subject, granted, grant }) => ({
      id: BigInt(id),
      time: author.time,
      changed_by: Principal.fromHex(author.id),
      subject: Principal.fromHex(subject),
      granted,
      grant: toWire(grant, database.schema),
    })),
  };
}

function myPermissions(_args: [], { access }: Caller, { schema }: Database): unknown {
  const rights = (table: TableDef, reach: RowReach): WireRight[] =>
    RIGHTS.filter((right) => access.reach(table, right) === reach).map(wireRight);
  const tables = [...schema.tables.values()].filter((table) => access.hasRightsOver(table));
  return {
    Ok: {
      grants: [...access.grants].map((grant) => toWire(grant, schema)),
      tables: tables.map((table) => ({
        table: table.name,
        all_rows: rights(table, 'all'),
        own_rows: rights(table, 'some'),
      })),
    },
  };
}

function policies(_args: [], { access }: Caller, { schema }: Database): unknown {
  const tables = [...schema.tables.values()].filter((table) => access.sees(table));
  return { Ok: tables.map((table) => ({ table: table.name, rules: rulesInWords(table) })) };
}

export const ACL_ENDPOINTS: readonly Endpoint[] = [
  plainEndpoint(METHODS.aclAddPrincipal, MANAGER, addPrincipal),
  plainEndpoint(METHODS.aclRemovePrincipal, MANAGER, removePrincipal),
  plainEndpoint(METHODS.aclAllowedPrincipals, MANAGER, allowedPrincipals),
  plainEndpoint(METHODS.aclGrant, MANAGER, change('grant')),
  plainEndpoint(METHODS.aclRevoke, MANAGER, change('revoke')),
  plainEndpoint(METHODS.aclList, MANAGER, list),
  plainEndpoint(METHODS.aclLog, MANAGER, log),
  { ...plainEndpoint(OPERATOR_METHODS.policies, MANAGER, policies), givesWay: true },
  plainEndpoint(METHODS.myPermissions, ANYONE, myPermissions),
];
