import { ANONYMOUS } from '#database';
import type { Right, TableDef } from '#schema';
import type { Guard } from './endpoint.ts';

export const ANYONE: Guard = { admits: () => true, needs: 'nothing', isOpenToAll: true };

/** The planner checks each table that the request then names. */
export const ANY_RIGHT: Guard = {
  admits: ({ access }) => access.hasRights,
  needs: 'a right over this database',
};

export const ANY_GRANT: Guard = { admits: ({ access }) => access.grants.size > 0, needs: 'a grant' };

export const MANAGER: Guard = {
  admits: ({ access }) => access.canManage,
  needs: 'the right to manage access',
};

export const OPERATOR: Guard = { admits: ({ access }) => access.canOperate, needs: 'the right to operate' };

/** Anonymous callers share one principal, so they could end each other's transactions. */
export const SIGNED_IN_WITH_RIGHT: Guard = {
  admits: ({ id, access }) => access.hasRights && id !== ANONYMOUS,
  needs: 'a signed-in caller with a right over this database',
};

/** A caller whose rights were taken away can still end its transaction. */
export const TRANSACTION_HOLDER: Guard = {
  admits: (caller, database) =>
    SIGNED_IN_WITH_RIGHT.admits(caller, database) || database.transactions.ownsAny(caller),
  needs: SIGNED_IN_WITH_RIGHT.needs,
};

export function tableRight(table: TableDef, right: Right): Guard {
  return {
    admits: ({ access }) => access.reach(table, right) !== 'none',
    needs: `the right to ${right} rows of ${table.name}`,
  };
}
