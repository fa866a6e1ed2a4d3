import { useState, type ReactNode } from 'react';
import { useCall } from '../api.ts';
import { useDatabase } from '../database.ts';
import { Loaded } from '../parts/states.tsx';
import { Value } from '../parts/value.tsx';

const ROWS_SHOWN = 20;

/** Finds a row of `table` for a foreign key, and gives its value of `column`. */
export function ReferencePicker({
  table,
  column,
  onPick,
}: {
  table: string;
  column: string;
  onPick: (value: string | null) => void;
}): ReactNode {
  const [search, setSearch] = useState('');
  const found = useCall('browse', { table, search });
  const columns = useDatabase().tables.find(({ name }) => name === table)?.columns ?? [];
  const labels = columns.filter(({ name, kind }) => kind === 'text' && name !== column).slice(0, 2);
  return (
    <div className="picker">
      <input
        type="search"
        autoFocus
        aria-label={`Search ${table}`}
        placeholder={`Search ${table}, then press Enter`}
        onKeyDown={(event) => {
          if (event.key !== 'Enter') return;
          event.preventDefault();
          setSearch(event.currentTarget.value);
        }}
      />
      <Loaded query={found}>
        {({ rows }) => (
          <div className="choices">
            {rows.slice(0, ROWS_SHOWN).map(({ key, values }) => {
              const row = new Map(values);
              return (
                <button
                  key={JSON.stringify(key)}
                  type="button"
                  className="quiet"
                  onClick={() => onPick(row.get(column) ?? null)}
                >
                  <code>{row.get(column)}</code>{' '}
                  <Value text={labels.flatMap(({ name }) => row.get(name) ?? []).join(' · ')} />
                </button>
              );
            })}
            {rows.length === 0 && <small>No row matches.</small>}
            {rows.length > ROWS_SHOWN && <small>Search to find the others.</small>}
          </div>
        )}
      </Loaded>
    </div>
  );
}
