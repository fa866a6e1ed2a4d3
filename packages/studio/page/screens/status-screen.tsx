import { useState, type ReactNode } from 'react';
import { refresh, useCall, type Output } from '../api.ts';
import { byteSize, digits, moment } from '../format.ts';
import { Card, List, RefreshButton, Toolbar } from '../parts/layout.tsx';
import { ErrorNote, Loaded } from '../parts/states.tsx';

const WARNING_DAYS = 30;

const inTrillions = (cycles: string): string =>
  `${(Number(cycles) / 1e12).toLocaleString('en', { maximumSignificantDigits: 4 })} T`;

function Figure({ name, value, children }: { name: string; value: string; children?: ReactNode }): ReactNode {
  return (
    <div className="card figure">
      <dt>{name}</dt>
      <dd>
        <strong>{value}</strong> <small>{children}</small>
      </dd>
    </div>
  );
}

function Figures({ status }: { status: Output<'status'> }): ReactNode {
  const { daysOfCycles, daysUntilFrozen, strangerCycles } = status;
  return (
    <>
      {(daysUntilFrozen ?? Infinity) < WARNING_DAYS && (
        <ErrorNote
          error={
            new Error('Add cycles soon, with `icp canister top-up`: a canister that runs out loses its data.')
          }
        />
      )}
      <dl className="figures">
        <Figure name="Database" value={byteSize(status.databaseBytes)}>
          in {byteSize(status.stableBytes)} of stable memory
        </Figure>
        <Figure name="Cycles" value={inTrillions(status.cycles)}>
          {digits(BigInt(status.cycles))}
        </Figure>
        {daysOfCycles !== null && (
          <Figure
            name="Days of cycles"
            value={`${status.daysAreEstimated ? 'about ' : ''}${digits(daysOfCycles)}`}
          >
            with no calls; it freezes after {digits(daysUntilFrozen ?? 0)}
          </Figure>
        )}
        {strangerCycles !== undefined && (
          <Figure name="Spent by strangers" value={inTrillions(strangerCycles)}>
            cycles in the last hour
          </Figure>
        )}
        <Figure name="Engine heap" value={byteSize(status.heapBytes)}>
          of {byteSize(status.heapLimitBytes)}
        </Figure>
        <Figure name="Open transactions" value={digits(status.openTransactions)}>
          snapshots hold {byteSize(status.transactionBytes)}
        </Figure>
      </dl>
    </>
  );
}

function AppliedFiles({ kind, title }: { kind: 'migrations' | 'seeds'; title: string }): ReactNode {
  return (
    <Card title={title}>
      <Loaded query={useCall('migrations', {})}>
        {(applied) => (
          <List
            headings={['File', 'Applied', 'Checksum']}
            empty="None has been applied."
            rows={applied[kind].map(({ name, appliedAt, checksum }) => [
              name,
              moment(appliedAt),
              <code title={checksum}>{checksum.slice(0, 12)}</code>,
            ])}
          />
        )}
      </Loaded>
    </Card>
  );
}

function RowCounts(): ReactNode {
  const [isAsked, setIsAsked] = useState(false);
  const counts = useCall('rowCounts', {}, { enabled: isAsked });
  return (
    <Card title="Rows" action={!isAsked && <button onClick={() => setIsAsked(true)}>Count rows</button>}>
      {isAsked ? (
        <Loaded query={counts}>
          {(tables) => (
            <List
              headings={['Table', 'Rows']}
              empty="There are no tables."
              rows={tables.map(([table, rows]) => [table, digits(rows)])}
            />
          )}
        </Loaded>
      ) : (
        <p className="padded muted">Counting reads every table.</p>
      )}
    </Card>
  );
}

export function StatusScreen(): ReactNode {
  return (
    <>
      <Toolbar title="Status">
        <RefreshButton onClick={() => refresh('status', 'migrations', 'rowCounts')} />
      </Toolbar>
      <Loaded query={useCall('status', {})}>
        {(status) => (
          <div className="cards">
            <Figures status={status} />
            <AppliedFiles kind="migrations" title="Migrations" />
            <AppliedFiles kind="seeds" title="Seeds" />
            <RowCounts />
          </div>
        )}
      </Loaded>
    </>
  );
}
