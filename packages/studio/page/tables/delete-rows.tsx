import type { ReactNode } from 'react';
import type { Row } from '../../src/remote/values.ts';
import type { Table } from '../../src/session.ts';
import { call, refresh } from '../api.ts';
import { counted } from '../format.ts';
import { Confirm } from '../parts/dialogs.tsx';

const KEYS_SHOWN = 5;

export const keyText = ({ key }: Pick<Row, 'key'>): string =>
  key.map(([name, value]) => `${name} ${value ?? 'NULL'}`).join(', ');

export function DeleteRows({
  table,
  rows,
  onDeleted,
  onClose,
}: {
  table: Table;
  rows: Row[];
  onDeleted: () => void;
  onClose: () => void;
}): ReactNode {
  async function remove(): Promise<void> {
    await call('deleteRows', { table: table.name, keys: rows.map(({ key }) => key) });
    onDeleted();
    await refresh('browse', 'count');
  }
  return (
    <Confirm
      title={`Delete ${counted(rows.length, 'row')} of ${table.name}?`}
      verb="Delete"
      action={remove}
      onClose={onClose}
    >
      <ul className="mono">
        {rows.slice(0, KEYS_SHOWN).map((row) => (
          <li key={keyText(row)}>{keyText(row)}</li>
        ))}
        {rows.length > KEYS_SHOWN && <li>and {rows.length - KEYS_SHOWN} more</li>}
      </ul>
      <p>
        This cannot be undone. Where a foreign key cascades, the rows that refer to these are deleted too.
      </p>
    </Confirm>
  );
}
