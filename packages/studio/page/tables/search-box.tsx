import { Search } from 'lucide-react';
import { useEffect, useState, type ReactNode } from 'react';
import type { View } from '../../src/remote/views.ts';
import type { Table } from '../../src/session.ts';
import { showView } from '../route.ts';

/** It searches on Enter, and not at each key: without an index, a search can read the whole table. */
export function SearchBox({ table, view }: { table: Table; view: View }): ReactNode {
  const [text, setText] = useState(view.search);
  useEffect(() => setText(view.search), [view.search]);
  const indexed = table.columns.filter(({ searchable }) => searchable).map(({ name }) => name);
  return (
    <form
      role="search"
      className="search"
      onSubmit={(event) => {
        event.preventDefault();
        showView({ ...view, search: text });
      }}
    >
      <Search />
      <input
        type="search"
        aria-label="Search rows"
        placeholder={`Search ${indexed.join(', ') || 'rows'}`}
        value={text}
        onChange={({ target }) => {
          setText(target.value);
          if (target.value === '') showView({ ...view, search: '' });
        }}
      />
    </form>
  );
}
