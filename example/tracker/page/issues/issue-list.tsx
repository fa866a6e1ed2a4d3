import { useWatch } from 'cistern-db/react';
import { useEffect, useRef, useState, type KeyboardEvent, type ReactNode } from 'react';
import { issueList, PAGE_SIZE } from '../../src/queries.ts';
import { STATUSES, type Status } from '../../src/schema.ts';
import { Avatar, Chip, Day, STATUS_NAMES, StatusMark } from '../parts/badges.tsx';
import { Empty, Loading } from '../parts/layout.tsx';
import { Problem } from '../parts/problem.tsx';
import { teamPath } from '../route.ts';
import { useSession } from '../session.ts';
import type { MyTeam } from '../team/team.ts';
import { useKey } from '../use-key.ts';

const TYPING_PAUSE_MS = 150;

/** The text as it was when the typing last paused. */
function useSettled(text: string): string {
  const [settled, setSettled] = useState(text);
  useEffect(() => {
    const timer = setTimeout(setSettled, TYPING_PAUSE_MS, text);
    return () => clearTimeout(timer);
  }, [text]);
  return settled;
}

/** The up and down arrows go through the search box and the issues. */
function moveFocus(event: KeyboardEvent<HTMLElement>): void {
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (!step) return;
  event.preventDefault();
  const stops = Array.from(event.currentTarget.querySelectorAll<HTMLElement>('[type=search], .list a'));
  stops[stops.indexOf(event.target as HTMLElement) + step]?.focus();
}

export function IssueList({ team }: { team: MyTeam }): ReactNode {
  const { db } = useSession();
  const [typed, setTyped] = useState('');
  const [status, setStatus] = useState<Status>();
  const [limit, setLimit] = useState(PAGE_SIZE);
  const text = useSettled(typed.trim());
  // The last search's rows stay until the next one's have come, so the list does not flicker.
  const { rows, error } = useWatch(db.issues, issueList(team.id, { status, text, limit }), {
    keepRows: true,
  });
  const searchBox = useRef<HTMLInputElement>(null);
  useKey('/', () => searchBox.current?.focus());

  return (
    <div className="stack" onKeyDown={moveFocus}>
      <div className="row wrap">
        <input
          ref={searchBox}
          type="search"
          className="grow"
          aria-label="Search issues"
          placeholder="Search issues (press /)"
          maxLength={100}
          value={typed}
          onChange={({ target }) => setTyped(target.value)}
        />
        <div className="switch" role="group" aria-label="Status">
          {[undefined, ...STATUSES].map((choice) => (
            <button key={choice ?? 'all'} aria-pressed={choice === status} onClick={() => setStatus(choice)}>
              {choice ? STATUS_NAMES[choice] : 'All'}
            </button>
          ))}
        </div>
      </div>
      {rows ? <Problem error={error} /> : <Loading error={error} />}
      {rows?.length === 0 &&
        (text || status ? (
          <Empty title="No issue matches">Try other words, or another status.</Empty>
        ) : (
          <Empty title="No issues yet">
            Press <kbd>N</kbd> to write the first.
          </Empty>
        ))}
      <ul className="list" aria-label="Issues">
        {rows?.map(({ number, title, status, labels, assignee, created_at }) => (
          <li key={number}>
            <a className="row" href={teamPath(team.id, 'issues', number)}>
              <StatusMark status={status} />
              <span className="number">#{number}</span>
              <span className="grow clipped">{title}</span>
              {labels.map((label) => (
                <Chip key={label.name} {...label} />
              ))}
              <Day date={created_at} />
              {assignee ? (
                <span role="img" aria-label={`Assigned to ${assignee.name}`} title={assignee.name}>
                  <Avatar name={assignee.name} />
                </span>
              ) : (
                <span className="avatar nobody" />
              )}
            </a>
          </li>
        ))}
      </ul>
      {rows?.length === limit && <button onClick={() => setLimit(limit + PAGE_SIZE)}>Show more</button>}
    </div>
  );
}
