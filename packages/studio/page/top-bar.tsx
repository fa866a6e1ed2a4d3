import { Monitor, Moon, Sun, UserRound } from 'lucide-react';
import { useLayoutEffect, useState, type ReactNode } from 'react';
import type { Output } from './api.ts';
import { ANONYMOUS, NETWORK_NAMES } from './database.ts';

const THEMES = [
  { name: 'system', Icon: Monitor },
  { name: 'light', Icon: Sun },
  { name: 'dark', Icon: Moon },
] as const;

function ThemeSwitch(): ReactNode {
  const [theme, setTheme] = useState(() => localStorage.getItem('theme') ?? 'system');
  useLayoutEffect(() => {
    document.documentElement.dataset.theme = theme;
    localStorage.setItem('theme', theme);
  }, [theme]);
  return (
    <div className="segments" role="group" aria-label="Theme">
      {THEMES.map(({ name, Icon }) => (
        <button
          key={name}
          aria-label={`Use the ${name} theme`}
          title={`Use the ${name} theme`}
          aria-pressed={name === theme}
          onClick={() => setTheme(name)}
        >
          <Icon />
        </button>
      ))}
    </div>
  );
}

export function TopBar({ network, principal }: Output<'connection'>): ReactNode {
  return (
    <header className="top-bar">
      <button className="skip" onClick={() => document.getElementById('main')?.focus()}>
        Skip to the screen
      </button>
      <span className="brand">
        <img src="/icon.svg" alt="" width={22} height={22} />
        Cistern Studio
      </span>
      <strong className="network">{NETWORK_NAMES[network.kind]}</strong>
      {network.shard && (
        <strong title="The screens show this canister, and not the other shards">
          {network.shard === 'home' ? 'Only the home of a cluster' : 'Only one shard of a cluster'}
        </strong>
      )}
      <span className="muted clipped">
        <code>{network.canister}</code> on {network.url}
      </span>
      <span className="identity muted" title={`Calls are signed as ${principal}`}>
        <UserRound />
        {principal === ANONYMOUS ? 'Not signed in' : <code className="clipped">{principal}</code>}
      </span>
      <ThemeSwitch />
    </header>
  );
}
