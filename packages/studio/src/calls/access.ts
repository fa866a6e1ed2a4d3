import { Principal } from '@dfinity/principal';
import { z } from 'zod';
import { aclApi, clusterAcl, remoteMethod, type AclChange } from '#client';
import { OPERATOR_METHODS } from '#protocol';
import { failure, RIGHTS } from '#schema';
import { unlessMissing } from '../remote/missing-method.ts';
import { defineCall, NO_INPUT } from './define.ts';

const POLICIES = remoteMethod<{ table: string; rules: string[] }[]>(OPERATOR_METHODS.policies);

const Grant = z.union([
  z.enum([...RIGHTS, 'manage', 'operate']),
  z.object({ table: z.string(), right: z.enum(RIGHTS) }),
]);

function principalOf(text: string): Principal {
  try {
    return Principal.fromText(text.trim());
  } catch {
    throw failure('INVALID_VALUE', 'This is not a principal. Is it mistyped?', { column: 'principal' });
  }
}

export const grants = defineCall(NO_INPUT, async (_input, { messenger }) =>
  (await aclApi(messenger).list()).map((entry) => ({ ...entry, principal: entry.principal.toText() })),
);

/** It grants first: a manager who gives up `manage` could do nothing after that. */
export const changeGrants = defineCall(
  z.object({ principal: z.string(), grant: z.array(Grant), revoke: z.array(Grant) }),
  async ({ principal, grant, revoke }, { messenger, database: { shards } }) => {
    const [acl, subject] = [shards ? clusterAcl(shards.cluster) : aclApi(messenger), principalOf(principal)];
    if (grant.length > 0) await acl.grant(subject, grant);
    if (revoke.length > 0) await acl.revoke(subject, revoke);
    return null;
  },
);

/** Null for a canister of a release that cannot tell them. */
export const policies = defineCall(NO_INPUT, (_input, { messenger }) =>
  unlessMissing(messenger.call(POLICIES)),
);

/** The latest change comes first. */
export const accessLog = defineCall(NO_INPUT, async (_input, { messenger }) => {
  const acl = aclApi(messenger);
  const changes: AclChange[] = [];
  for (let page = await acl.log(); page.length > 0; page = await acl.log({ after: page.at(-1)?.id }))
    changes.push(...page);
  return changes.reverse().map(({ time, changedBy, subject, ...change }) => ({
    ...change,
    time: time.toISOString(),
    changedBy: changedBy.toText(),
    subject: subject.toText(),
  }));
});
