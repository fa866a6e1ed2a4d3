import type { Principal } from '@dfinity/principal';
import { InvalidArgumentError, type Command } from 'commander';
import { aclApi, clusterAcl, myPermissions, type AclApi, type AclChange, type Grant } from '#client';
import { RIGHTS, rulesInWords } from '#schema';
import { readDevServer } from '#dev/server-file';
import { findProject, loadSchema } from '#toolchain';
import { printable, type Shards } from '#transfer';
import { parsePrincipal } from '../arguments.ts';
import { askEach, inCommandWords } from '../cluster/each-shard.ts';
import { openConnection } from '../remote/connection.ts';
import { resolveTarget, withTargetOptions, type TargetOptions } from '../remote/target.ts';
import { jsonText, note, print, table } from '../terminal.ts';

interface ListOptions extends TargetOptions {
  json?: boolean;
}

const GRANTS = `${RIGHTS.join(', ')}, one of those over a table such as read:users, manage or operate`;

export function register(program: Command): void {
  const acl = program.command('acl').description('show and change who may do what');
  const listing = (name: string, description: string): Command =>
    withTargetOptions(acl.command(name).description(description).option('--json', 'print JSON'));
  const change = (name: string, description: string): Command =>
    withTargetOptions(
      acl.command(name).description(description).argument('<principal>', 'whose rights', parsePrincipal),
    );

  listing('list', 'list the grants of every principal').action(list);
  listing('log', 'list every change of a grant, with who made it and when').action(log);
  listing('whoami', 'show your principal and what it may do').action(whoami);
  withTargetOptions(acl.command('explain').description('say in words who may do what on each table')).action(
    explain,
  );
  change('add', 'give a principal full rights').action((principal: Principal, options: TargetOptions) =>
    apply(principal, options, (api) => api.add(principal)),
  );
  change('remove', 'take every grant from a principal').action(
    (principal: Principal, options: TargetOptions) =>
      apply(principal, options, (api) => api.remove(principal)),
  );
  for (const [verb, description] of [
    ['grant', 'give a principal these rights'],
    ['revoke', 'take these rights from a principal'],
  ] as const) {
    change(verb, description)
      .argument('<grants...>', GRANTS, addGrant)
      .action((principal: Principal, grants: Grant[], options: TargetOptions) =>
        apply(principal, options, (api) => api[verb](principal, grants)),
      );
  }
}

const grantText = (grant: Grant): string =>
  typeof grant === 'string' ? grant : `${grant.right}:${grant.table}`;
const grantsText = (grants: readonly Grant[]): string => grants.map(grantText).join(' ') || 'none';

async function apply(
  principal: Principal,
  options: TargetOptions,
  change: (api: AclApi) => Promise<void>,
): Promise<void> {
  const { messenger, shards } = await openConnection(options);
  const api = shards ? clusterAcl(shards.cluster.withReads(true)) : aclApi(messenger.consensus());
  await change(api).catch(inCommandWords);
  if (shards) note('The change was made on every shard.');
  // Show what holds now, since revoking read:users leaves a wider grant of read in force. The list is refused
  // to a caller who has just revoked its own right to manage.
  const entries = await api.list().catch(() => undefined);
  const grants = entries?.find((entry) => entry.principal.toText() === principal.toText())?.grants ?? [];
  note(entries ? `The grants of ${principal.toText()} are now: ${grantsText(grants)}` : 'Done.');
}

/** Warns of each shard whose grants are not known to be the home's, since its own are what hold there. */
async function compareWithHome(shards: Shards): Promise<void> {
  const answers = await askEach(shards, async ({ messenger }) =>
    (await aclApi(messenger).list())
      .flatMap(({ principal, grants }) => grants.map((grant) => `${principal.toText()} ${grantText(grant)}`))
      .sort()
      .join(),
  );
  const others = answers.filter(({ result }) => result === undefined || result !== answers[0]?.result);
  for (const { id, error } of others) {
    note(
      error === undefined
        ? `warning: the shard ${id} has other grants than these. Run \`cistern shards sync\`.`
        : `warning: the grants of the shard ${id} could not be read. ${error}`,
    );
  }
  if (others.length === 0) note('Every shard has these grants.');
}

async function grantsOf(options: TargetOptions): Promise<Awaited<ReturnType<AclApi['list']>>> {
  const { messenger, shards } = await openConnection(options);
  const entries = await aclApi(messenger).list();
  if (shards) await compareWithHome(shards);
  return entries;
}

/** For what each canister of a cluster keeps for itself. */
const openOne = (options: TargetOptions): ReturnType<typeof openConnection> =>
  openConnection({ ...options, oneShard: true });

async function list(options: ListOptions): Promise<void> {
  const entries = await grantsOf(options);
  const rows = entries.map(({ principal, grants }) => [principal.toText(), grantsText(grants)]);
  await print(options.json ? jsonText(entries) : table(['principal', 'grants'], rows));
}

/** The grants of the database that the options name, or of the development server if one is running. */
async function grantsInForce(
  options: TargetOptions,
): Promise<Awaited<ReturnType<AclApi['list']>> | undefined> {
  const isNamed = Object.keys(options).length > 0;
  if (!isNamed && !readDevServer(findProject().root)) return undefined;
  return grantsOf(options);
}

async function explain(options: TargetOptions): Promise<void> {
  const { tables } = await loadSchema(findProject());
  const entries = await grantsInForce(options);
  const sections = [...tables.values()].map((definition) => {
    const granted = (entries ?? []).flatMap(({ principal, grants }) => {
      const rights = RIGHTS.filter((right) =>
        grants.some((grant) =>
          typeof grant === 'string'
            ? grant === right
            : grant.right === right && grant.table === definition.name,
        ),
      );
      return rights.length > 0 ? [`${principal.toText()} has a grant to ${rights.join(', ')} any row.`] : [];
    });
    return [
      definition.name,
      ...[...rulesInWords(definition), ...granted].map((sentence) => `  ${printable(sentence)}`),
    ].join('\n');
  });
  await print(`${sections.join('\n\n')}\n`);
  note(
    `The policies are those of this project's classes.${entries ? '' : ' To see grants too, name a database or start `cistern dev`.'}`,
  );
}

async function log(options: ListOptions): Promise<void> {
  const api = aclApi((await openOne(options)).messenger);
  const changes: AclChange[] = [];
  for (let page = await api.log(); page.length > 0; page = await api.log({ after: page.at(-1)?.id }))
    changes.push(...page);
  const rows = changes.map(({ time, changedBy, granted, grant, subject }) => [
    time.toISOString(),
    `${granted ? '+' : '-'}${grantText(grant)}`,
    subject.toText(),
    changedBy.toText(),
  ]);
  await print(options.json ? jsonText(changes) : table(['time', 'change', 'principal', 'by'], rows));
}

async function whoami(options: ListOptions): Promise<void> {
  const { loadIdentity } = await import('../remote/identity.ts');
  const principal = (await loadIdentity(resolveTarget(options).identity)).getPrincipal().toText();
  const { grants, tables } = await myPermissions((await openOne(options)).messenger);
  if (options.json) return print(jsonText({ principal, grants, tables }));
  await print(
    table(undefined, [
      ['principal', principal],
      ['grants', grantsText(grants)],
    ]),
  );
  const rows = tables.map((each) => [each.table, grantsText(each.allRows), grantsText(each.ownRows)]);
  if (rows.length > 0) await print(`\n${table(['table', 'all rows', 'some rows'], rows)}`);
}

function addGrant(text: string, earlier: Grant[] = []): Grant[] {
  if (text === 'manage' || text === 'operate') return [...earlier, text];
  const [, word, table] = /^(\w+)(?::(.+))?$/.exec(text) ?? [];
  const right = RIGHTS.find((each) => each === word);
  if (right === undefined) throw new InvalidArgumentError(`A grant is ${GRANTS}.`);
  return [...earlier, table === undefined ? right : { table, right }];
}
