import { tableGrant, type GrantedAccess } from '#database';
import type { Callers, FunctionDeclaration } from '#functions';
import { RIGHTS, type Schema, type TableDef } from '#schema';

export interface FunctionGuard {
  readonly admits: (caller: { readonly access: GrantedAccess }) => boolean;
  readonly needs: string;
}

type Needed = Exclude<Callers, string>[number];

const wordsFor = (grant: Needed): string =>
  typeof grant === 'string' ? grant : `${grant.right} on ${grant.table}`;

/** By default a function is for those who could do all that it does by hand, since its body may use every right. */
export function guardOf(schema: Schema, { kind, allow }: FunctionDeclaration): FunctionGuard {
  if (allow === 'anyone') return { admits: () => true, needs: 'nothing' };
  if (allow === 'signedIn')
    return { admits: ({ access }) => !access.isAnonymous, needs: 'a signed-in caller' };
  if (allow === 'anyGrant') return { admits: ({ access }) => !access.isStranger, needs: 'a grant' };
  const needed: readonly Needed[] = allow ?? (kind === 'query' ? ['read'] : RIGHTS);
  const eitherOf = needed.map((grant) =>
    typeof grant === 'string'
      ? [grant]
      : [grant.right, tableGrant(grant.right, schema.tables.get(grant.table) as TableDef)],
  );
  return {
    admits: ({ access }) => eitherOf.every((grants) => grants.some((grant) => access.grants.has(grant))),
    needs: `the grant${needed.length > 1 ? 's' : ''} ${needed.map(wordsFor).join(', ')}`,
  };
}
