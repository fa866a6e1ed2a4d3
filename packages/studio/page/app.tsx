import { Table2 } from 'lucide-react';
import { useEffect, useMemo, type ReactNode } from 'react';
import { useCall, type Output } from './api.ts';
import { DatabaseContext, NETWORK_NAMES, useDatabase } from './database.ts';
import { ScreenBoundary } from './parts/screen-boundary.tsx';
import { Empty, Loaded } from './parts/states.tsx';
import { useRoute, type Route } from './route.ts';
import { SCREENS } from './screens/index.ts';
import { Sidebar } from './sidebar.tsx';
import { TableScreen } from './tables/table-screen.tsx';
import { TopBar } from './top-bar.tsx';

export function App(): ReactNode {
  return (
    <Loaded query={useCall('connection', {})}>{(connection) => <Console connection={connection} />}</Loaded>
  );
}

function Console({ connection }: { connection: Output<'connection'> }): ReactNode {
  const overview = useCall('overview', {}, { refetchOnWindowFocus: true });
  const database = useMemo(
    () => overview.data && { ...connection, ...overview.data },
    [connection, overview.data],
  );
  const { screen, listing } = useRoute();
  const route = {
    screen,
    listing: { ...listing, table: listing.table || (database?.tables[0]?.name ?? '') },
  };
  useEffect(() => {
    document.title = `${NETWORK_NAMES[connection.network.kind]} · Cistern Studio`;
  }, [connection]);

  return (
    <div className="console" data-network={connection.network.kind}>
      <TopBar {...connection} />
      {database ? (
        <DatabaseContext value={database}>
          <Sidebar route={route} />
          <main id="main" tabIndex={-1}>
            <ScreenBoundary key={`${screen}/${route.listing.table}`}>
              <CurrentScreen {...route} />
            </ScreenBoundary>
          </main>
        </DatabaseContext>
      ) : (
        <main className="whole-width">
          <Loaded query={overview}>{() => null}</Loaded>
        </main>
      )}
    </div>
  );
}

function CurrentScreen({ screen, listing }: Route): ReactNode {
  const { tables } = useDatabase();
  const Screen = SCREENS.find(({ name }) => name === screen)?.Screen;
  if (Screen) return <Screen />;
  const table = tables.find(({ name }) => name === listing.table);
  if (table) return <TableScreen table={table} listing={listing} />;
  return tables.length === 0 ? (
    <Empty icon={Table2} title="No table that you may use">
      Ask a manager for a grant, or start the console with another <code>--identity</code>.
    </Empty>
  ) : (
    <Empty icon={Table2} title={`There is no table ${listing.table} that you may use`}>
      Choose one from the list.
    </Empty>
  );
}
