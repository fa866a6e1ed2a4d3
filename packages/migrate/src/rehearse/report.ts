import { bullets } from '../check.ts';
import type { RehearsedBackfill } from './backfills.ts';
import type { Rehearsal } from './rehearse.ts';

const count = (value: number): string => value.toLocaleString('en-US');
const rowCount = (rows: number): string => (rows === 1 ? '1 row' : `${count(rows)} rows`);

function describeBackfill({ name, state, rows, error }: RehearsedBackfill): string {
  const after = `after ${rowCount(rows)}`;
  if (state === 'finished') return `${name} finishes ${after}`;
  if (state !== 'failed' || !error)
    return `${name} stands still ${after}. Is it still among the canister's jobs?`;
  return `${name} fails ${after}${error.key === undefined ? '' : `, at the row ${error.key}`}. ${error.message}`;
}

export function describeRehearsal(rehearsal: Rehearsal): string {
  const { applied, instructions, instructionLimit, jobs, rows, differences, interfaceBreaks } = rehearsal;
  const share = ((100 * instructions) / instructionLimit).toFixed(1);
  const changes = rows
    .filter(({ before, after }) => before !== after)
    .map(({ table, before, after }) => {
      if (after === undefined) return `${table}: dropped or renamed, with ${rowCount(before ?? 0)}`;
      return `${table}: ${before === undefined ? 'new' : count(before)} -> ${rowCount(after)}`;
    });
  const total = rows.reduce((sum, { after = 0 }) => sum + after, 0);
  const section = (heading: string, lines: readonly string[]): string[] =>
    lines.length === 0 ? [] : [heading, bullets(lines)];
  return [
    `The upgrade succeeds in the local host, and runs ${applied.length === 0 ? 'no migration or seed' : applied.join(', ')}.`,
    `It takes ${count(instructions)} instructions, ${share}% of the IC's limit of ${count(instructionLimit)}.`,
    ...section(
      `Backfills, which cost ${count(Number(jobs.cycles))} cycles after the upgrade:`,
      jobs.backfills.map(describeBackfill),
    ),
    `The database then has ${rowCount(total)}.`,
    ...section('Tables that change in size:', changes),
    ...section('The data does not match the classes:', differences),
    ...(interfaceBreaks?.length === 0 ? ['The Candid interface stays compatible.'] : []),
    ...section('The Candid interface breaks:', interfaceBreaks ?? []),
  ].join('\n');
}
