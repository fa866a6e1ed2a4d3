import { Plus } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import type { Grant } from '#client';
import { call, refresh, useCall } from '../api.ts';
import { hasGrant, useDatabase } from '../database.ts';
import { moment } from '../format.ts';
import { Confirm } from '../parts/dialogs.tsx';
import { Card, List, RefreshButton, Toolbar } from '../parts/layout.tsx';
import { Loaded, NotAllowed } from '../parts/states.tsx';
import { GrantEditor, grantText, refreshAccess, type Holder } from './grant-editor.tsx';

const LOG_PAGE = 50;

function Badges({ grants }: { grants: readonly Grant[] }): ReactNode {
  if (grants.length === 0) return <span className="muted">none</span>;
  return (
    <span className="badges">
      {grants.map(grantText).map((text) => (
        <span key={text} className="badge">
          {text}
        </span>
      ))}
    </span>
  );
}

function Who({ principal }: { principal: string }): ReactNode {
  const isOwn = principal === useDatabase().principal;
  return (
    <>
      <code>{principal}</code> {isOwn && <span className="badge good">you</span>}
    </>
  );
}

function OwnRights(): ReactNode {
  const { principal, permissions } = useDatabase();
  return (
    <Card title="Your rights" action={<code>{principal}</code>}>
      <p className="padded">
        Grants: <Badges grants={permissions.grants} />
      </p>
      <List
        headings={['Table', 'All rows', 'Rows that a policy allows']}
        empty="You have no right over any table."
        rows={permissions.tables.map(({ table, allRows, ownRows }) => [
          table,
          <Badges grants={allRows} />,
          <Badges grants={ownRows} />,
        ])}
      />
    </Card>
  );
}

function Grants(): ReactNode {
  const [editing, setEditing] = useState<Holder>();
  const [removing, setRemoving] = useState<Holder>();
  const actions = (holder: Holder): ReactNode => (
    <span className="actions">
      <button onClick={() => setEditing(holder)}>Edit</button>
      <button onClick={() => setRemoving(holder)}>Remove</button>
    </span>
  );
  return (
    <Card
      title="Grants"
      action={
        <button className="primary" onClick={() => setEditing({ principal: '', grants: [] })}>
          <Plus /> Add principal
        </button>
      }
    >
      <Loaded query={useCall('grants', {})}>
        {(holders) => (
          <List
            headings={['Principal', 'Grants', '']}
            empty="Nobody has a grant."
            rows={holders.map((holder) => [<Who {...holder} />, <Badges {...holder} />, actions(holder)])}
          />
        )}
      </Loaded>
      {editing && <GrantEditor holder={editing} onClose={() => setEditing(undefined)} />}
      {removing && (
        <Confirm
          title="Take these grants away?"
          verb="Remove"
          action={() =>
            call('changeGrants', { principal: removing.principal, grant: [], revoke: removing.grants }).then(
              refreshAccess,
            )
          }
          onClose={() => setRemoving(undefined)}
        >
          <p>
            <Who {...removing} />
          </p>
          <Badges {...removing} />
        </Confirm>
      )}
    </Card>
  );
}

function Policies(): ReactNode {
  return (
    <Card title="Policies" action={<span className="muted">What callers with no grant may do</span>}>
      <Loaded query={useCall('policies', {})}>
        {(tables) =>
          tables ? (
            <List
              headings={['Table', 'Rules']}
              empty="There are no tables."
              rows={tables.map(({ table, rules }) => [
                table,
                rules.map((rule, index) => <p key={index}>{rule}</p>),
              ])}
            />
          ) : (
            <p className="padded muted">
              This canister's release cannot list its policies. Upgrade it, or run{' '}
              <code>cistern acl explain</code> in its project.
            </p>
          )
        }
      </Loaded>
    </Card>
  );
}

function AccessLog(): ReactNode {
  const [shown, setShown] = useState(LOG_PAGE);
  const log = useCall('accessLog', {});
  return (
    <Card
      title="Access log"
      action={
        (log.data?.length ?? 0) > shown && (
          <button onClick={() => setShown(shown + LOG_PAGE)}>Show older</button>
        )
      }
    >
      <Loaded query={log}>
        {(changes) => (
          <List
            headings={['Time', 'Change', 'Principal', 'By']}
            empty="No grant has changed."
            rows={changes.slice(0, shown).map(({ time, granted, grant, subject, changedBy }) => [
              <time>{moment(time)}</time>,
              <span className={granted ? 'badge good' : 'badge warning'}>
                {granted ? 'granted' : 'revoked'} {grantText(grant)}
              </span>,
              <code>{subject}</code>,
              <code>{changedBy}</code>,
            ])}
          />
        )}
      </Loaded>
    </Card>
  );
}

const TABS = [
  { title: 'Grants', Tab: Grants },
  { title: 'Policies', Tab: Policies },
  { title: 'Log', Tab: AccessLog },
  { title: 'Your rights', Tab: OwnRights },
] as const;

export function AccessScreen(): ReactNode {
  const isManager = hasGrant(useDatabase(), 'manage');
  const [{ Tab }, setTab] = useState<(typeof TABS)[number]>(isManager ? TABS[0] : TABS[3]);
  return (
    <>
      <Toolbar title="Access">
        <div className="segments" role="group" aria-label="Part">
          {TABS.map((tab) => (
            <button key={tab.title} aria-pressed={tab.Tab === Tab} onClick={() => setTab(tab)}>
              {tab.title}
            </button>
          ))}
        </div>
        <RefreshButton onClick={() => Promise.all([refreshAccess(), refresh('policies')])} />
      </Toolbar>
      {isManager || Tab === OwnRights ? (
        <div className="cards">
          <Tab />
        </div>
      ) : (
        <NotAllowed>Grants, policies and the log are shown to those with the grant to manage.</NotAllowed>
      )}
    </>
  );
}
