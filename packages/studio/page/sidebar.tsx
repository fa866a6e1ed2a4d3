import { Table2 } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { useDatabase } from './database.ts';
import { listingLink, type Route } from './route.ts';
import { SCREENS } from './screens/index.ts';

export function Sidebar({ route }: { route: Route }): ReactNode {
  const { tables } = useDatabase();
  const [sought, setSought] = useState('');
  const shown = tables.filter(({ name }) => name.toLowerCase().includes(sought.trim().toLowerCase()));
  return (
    <aside className="sidebar">
      <nav aria-label="Screens">
        {SCREENS.map(({ name, title, Icon }) => (
          <a key={name} href={`#/${name}`} aria-current={route.screen === name && 'page'}>
            <Icon />
            {title}
          </a>
        ))}
      </nav>
      <input
        type="search"
        aria-label="Find a table"
        placeholder="Find a table"
        value={sought}
        onChange={({ target }) => setSought(target.value)}
      />
      <nav aria-label="Tables" className="table-list">
        {shown.map(({ name }) => (
          <a
            key={name}
            href={listingLink({ table: name })}
            aria-current={route.screen === 'tables' && route.listing.table === name && 'page'}
          >
            <Table2 />
            <span className="clipped">{name}</span>
          </a>
        ))}
        {shown.length === 0 && <p className="muted">No tables</p>}
      </nav>
      <a className="licences muted" href="/licences.txt" target="_blank">
        Licences
      </a>
    </aside>
  );
}
