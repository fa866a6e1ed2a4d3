import { Search } from 'lucide-react';
import { useEffect, useState, type ReactNode } from 'react';
import type { Listing } from '../../src/remote/listings.ts';
import type { Table } from '../../src/session.ts';
import { showListing } from '../route.ts';

/** It searches on Enter, and not at each key: without an index, a search can read the whole table. */
export function SearchBox({ table, listing }: { table: Table; listing: Listing }): ReactNode {
  const [text, setText] = useState(listing.search);
  useEffect(() => setText(listing.search), [listing.search]);
  const indexed = table.columns.filter(({ searchable }) => searchable).map(({ name }) => name);
  return (
    <form
      role="search"
      className="search"
      onSubmit={(event) => {
        event.preventDefault();
        showListing({ ...listing, search: text });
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
          if (target.value === '') showListing({ ...listing, search: '' });
        }}
      />
    </form>
  );
}
