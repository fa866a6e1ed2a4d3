import { useState, type ReactNode } from 'react';
import { IssueList } from '../issues/issue-list.tsx';
import { IssuePage } from '../issues/issue-page.tsx';
import { NewIssue } from '../issues/new-issue.tsx';
import { teamPath } from '../route.ts';
import { useKey } from '../use-key.ts';
import { Labels } from './labels.tsx';
import { Members } from './members.tsx';
import { Months } from './months.tsx';
import type { MyTeam } from './team.ts';

const TABS = { issues: 'Issues', months: 'By month', members: 'Members', labels: 'Labels' };

export function TeamPage({ team, path }: { team: MyTeam; path: string[] }): ReactNode {
  const [tab = 'issues', number = ''] = path;
  const [isWriting, setWriting] = useState(false);
  useKey('n', () => setWriting(true));

  function content(): ReactNode {
    if (tab === 'months') return <Months team={team} />;
    if (tab === 'members') return <Members team={team} />;
    if (tab === 'labels') return <Labels team={team} />;
    if (/^\d{1,9}$/.test(number)) return <IssuePage key={number} team={team} number={Number(number)} />;
    return <IssueList team={team} />;
  }

  return (
    <>
      <header className="row">
        <h1 className="grow clipped">{team.name}</h1>
        <button className="primary" onClick={() => setWriting(true)} aria-keyshortcuts="n">
          New issue <kbd aria-hidden>N</kbd>
        </button>
      </header>
      <nav className="tabs" aria-label="Team">
        {Object.entries(TABS).map(([name, title]) => (
          <a key={name} href={teamPath(team.id, name)} aria-current={name === tab ? 'page' : undefined}>
            {title}
          </a>
        ))}
      </nav>
      {content()}
      {isWriting && <NewIssue team={team} onClose={() => setWriting(false)} />}
    </>
  );
}
