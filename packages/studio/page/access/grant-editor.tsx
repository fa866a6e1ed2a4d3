import { useMutation } from '@tanstack/react-query';
import { useState, type ReactNode } from 'react';
import type { Grant } from '#client';
import { call, refresh, useCall } from '../api.ts';
import { useDatabase } from '../database.ts';
import { Modal } from '../parts/dialogs.tsx';
import { focusFirstField, submitOnControlEnter } from '../parts/form-keys.ts';
import { List } from '../parts/layout.tsx';
import { ErrorNote, Spinner } from '../parts/states.tsx';

export interface Holder {
  principal: string;
  grants: Grant[];
}

const RIGHTS = ['read', 'insert', 'update', 'delete'] as const;

/** As `cistern acl` spells it. */
export const grantText = (grant: Grant): string =>
  typeof grant === 'string' ? grant : `${grant.right}:${grant.table}`;

const without = (grants: Grant[], others: Grant[]): Grant[] =>
  grants.filter((grant) => !others.map(grantText).includes(grantText(grant)));

export const refreshAccess = (): Promise<void> => refresh('overview', 'grants', 'accessLog');

/** A manager may have no right over a table, which is then among the policies but not in its own list. */
function useTableNames(holder: Holder): string[] {
  const own = useDatabase().tables.map(({ name }) => name);
  const all = useCall('policies', {}).data?.map(({ table }) => table) ?? [];
  return [
    ...new Set([
      ...own,
      ...all,
      ...holder.grants.flatMap((grant) => (typeof grant === 'string' ? [] : grant.table)),
    ]),
  ];
}

export function GrantEditor({ holder, onClose }: { holder: Holder; onClose: () => void }): ReactNode {
  const tables = useTableNames(holder);
  const [principal, setPrincipal] = useState(holder.principal);
  const [grants, setGrants] = useState(holder.grants);
  const [grant, revoke] = [without(grants, holder.grants), without(holder.grants, grants)];
  const isResigning = principal === useDatabase().principal && revoke.includes('manage');
  const save = useMutation({
    mutationFn: () => call('changeGrants', { principal, grant, revoke }).finally(refreshAccess),
    onSuccess: onClose,
  });
  const box = (each: Grant): ReactNode => (
    <input
      type="checkbox"
      aria-label={grantText(each)}
      checked={grants.map(grantText).includes(grantText(each))}
      onChange={({ target }) => setGrants(target.checked ? [...grants, each] : without(grants, [each]))}
    />
  );
  return (
    <Modal className="drawer" title={holder.principal ? 'Edit grants' : 'Add a principal'} onClose={onClose}>
      <form
        ref={focusFirstField}
        onKeyDown={submitOnControlEnter}
        onSubmit={(event) => {
          event.preventDefault();
          save.mutate();
        }}
      >
        <div className="dialog-body stack">
          <label>
            Principal
            <input
              className="mono"
              required
              readOnly={holder.principal !== ''}
              value={principal}
              onChange={({ target }) => {
                setPrincipal(target.value);
                save.reset();
              }}
            />
          </label>
          <List
            headings={['Table', ...RIGHTS]}
            empty=""
            rows={[
              [<strong>All tables</strong>, ...RIGHTS.map(box)],
              ...tables.map((table) => [table, ...RIGHTS.map((right) => box({ table, right }))]),
            ]}
          />
          <label className="check">{box('manage')} Manage: change grants, and so give itself any right</label>
          <label className="check">
            {box('operate')} Operate: read or replace all data, by backups and SQL
          </label>
        </div>
        {isResigning && (
          <ErrorNote
            error={new Error('You are giving up your own grant to manage, and cannot take it back.')}
          />
        )}
        <ErrorNote error={save.error} />
        <footer>
          <button type="button" onClick={onClose}>
            Cancel
          </button>
          <button className="primary" disabled={save.isPending || grant.length + revoke.length === 0}>
            {save.isPending && <Spinner />}
            Save
          </button>
        </footer>
      </form>
    </Modal>
  );
}
