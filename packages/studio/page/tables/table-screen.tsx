import { keepPreviousData, useInfiniteQuery, useMutation } from '@tanstack/react-query';
import { ListFilter, Plus, SearchX, Table2, Trash2 } from 'lucide-react';
import { useMemo, useState, type ReactNode } from 'react';
import type { Row } from '../../src/remote/values.ts';
import type { Listing } from '../../src/remote/listings.ts';
import type { Table } from '../../src/session.ts';
import { call, refresh, type Input } from '../api.ts';
import { reach, useDatabase } from '../database.ts';
import { RefreshButton, Toolbar } from '../parts/layout.tsx';
import { Empty, ErrorNote, Failed, Loading, NotAllowed, Spinner } from '../parts/states.tsx';
import { showListing, listingLink } from '../route.ts';
import { DeleteRows } from './delete-rows.tsx';
import { Filters } from './filters.tsx';
import { Restrictions } from './restrictions.tsx';
import { RowCount } from './row-count.tsx';
import { RowEditor, type Editing } from './row-editor.tsx';
import { rowId, RowsGrid } from './rows-grid.tsx';
import { SearchBox } from './search-box.tsx';

export function TableScreen({ table, listing }: { table: Table; listing: Listing }): ReactNode {
  const database = useDatabase();
  const link = listingLink(listing);
  const [editing, setEditing] = useState<Editing>();
  const [deleting, setDeleting] = useState<Row[]>();
  const [selected, setSelected] = useState<ReadonlySet<string>>(new Set());
  const [isFiltering, setIsFiltering] = useState(false);
  const [readable, insertable, deletable] = (['read', 'insert', 'delete'] as const).map((right) =>
    reach(database, table.name, right),
  );

  const pages = useInfiniteQuery({
    queryKey: ['browse', link],
    queryFn: ({ pageParam }) => call('browse', { ...listing, after: pageParam }),
    initialPageParam: null as string | null,
    getNextPageParam: ({ next }) => next,
    enabled: readable !== 'none',
    // The grid stays while another listing loads, and so keeps the focus and its scrolling.
    placeholderData: keepPreviousData,
  });
  const rows = useMemo(() => pages.data?.pages.flatMap((page) => page.rows) ?? [], [pages.data]);
  const chosen = rows.filter((row) => selected.has(rowId(row)));
  const cellEdit = useMutation({
    mutationFn: (edit: Input<'updateRow'>) => call('updateRow', edit),
    // The form can show the error beside its field, and keeps what was typed.
    onError: (error, { key, changes }) => setEditing({ key, changes, error }),
    onSettled: () => refresh('browse', 'count'),
  });

  function loadMore(): void {
    if (pages.hasNextPage && !pages.isFetching && !pages.isError) void pages.fetchNextPage();
  }

  function content(): ReactNode {
    if (readable === 'none') return <NotAllowed>You may not read the rows of {table.name}.</NotAllowed>;
    if (!pages.data) return pages.error ? <Failed error={pages.error} retry={pages.refetch} /> : <Loading />;
    if (rows.length === 0 && pages.isPlaceholderData) return <Loading />;
    if (rows.length === 0 && (listing.search || listing.conditions.length > 0))
      return (
        <Empty icon={SearchX} title="No row matches">
          <a href={listingLink({ table: table.name })}>Clear the search and the filters</a>
        </Empty>
      );
    if (rows.length === 0)
      return (
        <Empty
          icon={Table2}
          title={readable === 'all' ? 'This table has no rows' : 'No rows that you may read'}
        />
      );
    return (
      <RowsGrid
        {...{ table, listing, rows, selected }}
        isLocked={cellEdit.isPending || pages.isPlaceholderData}
        onSelect={setSelected}
        onOpen={({ key }) => setEditing({ key })}
        onEdit={cellEdit.mutate}
        onNearEnd={loadMore}
      />
    );
  }

  return (
    <>
      <Toolbar title={table.name}>
        {chosen.length > 0 && (
          <button className="danger" disabled={deletable === 'none'} onClick={() => setDeleting(chosen)}>
            <Trash2 /> Delete {chosen.length}
          </button>
        )}
        {readable !== 'none' && (
          <>
            <SearchBox table={table} listing={listing} />
            <button aria-expanded={isFiltering} onClick={() => setIsFiltering(!isFiltering)}>
              <ListFilter /> Filter
            </button>
            <RefreshButton onClick={() => refresh('overview', 'browse', 'count')} />
          </>
        )}
        <button className="primary" disabled={insertable === 'none'} onClick={() => setEditing({})}>
          <Plus /> Add row
        </button>
      </Toolbar>
      <Filters
        table={table}
        conditions={listing.conditions}
        isAdding={isFiltering}
        onChange={(conditions) => {
          setIsFiltering(false);
          showListing({ ...listing, conditions });
        }}
      />
      {pages.data && (
        <ErrorNote error={pages.error}>
          <button onClick={() => void pages.refetch()}>Try again</button>
        </ErrorNote>
      )}
      <div className="fill">{content()}</div>
      <div className="status-bar" role="status">
        {pages.data && !pages.isPlaceholderData && (
          <RowCount key={link} listing={listing} loaded={rows.length} isWhole={!pages.hasNextPage} />
        )}
        {pages.hasNextPage && (
          <button className="link" onClick={loadMore}>
            Load more
          </button>
        )}
        {(pages.isFetching || cellEdit.isPending) && <Spinner />}
        {pages.data?.pages[0]?.caseCounts && <span>This canister's release searches with case.</span>}
        <Restrictions table={table.name} />
      </div>
      {editing && (
        <RowEditor
          table={table}
          editing={editing}
          onDelete={(row) => setDeleting([row])}
          onClose={() => setEditing(undefined)}
        />
      )}
      {deleting && (
        <DeleteRows
          table={table}
          rows={deleting}
          onClose={() => setDeleting(undefined)}
          onDeleted={() => {
            setEditing(undefined);
            setSelected(new Set());
          }}
        />
      )}
    </>
  );
}
