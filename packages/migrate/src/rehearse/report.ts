import { bullets } from '../check.ts';
import type { Rehearsal } from './rehearse.ts';

const count = (value: number): string => value.toLocaleString('en-US');

export function describeRehearsal(rehearsal: Rehearsal): string {
  const { applied, instructions, instructionLimit, rows, differences, interfaceBreaks } = rehearsal;
  const share = ((100 * instructions) / instructionLimit).toFixed(1);
  const changes = rows
    .filter(({ before, after }) => before !== after)
    .map(({ table, before, after }) => {
      if (after === undefined) return `${table}: dropped or renamed, with ${count(before ?? 0)} rows`;
      return `${table}: ${before === undefined ? 'new' : count(before)} -> ${count(after)} rows`;
    });
  const total = rows.reduce((sum, { after = 0 }) => sum + after, 0);
  const section = (heading: string, lines: readonly string[]): string[] =>
    lines.length === 0 ? [] : [heading, bullets(lines)];
  return [
    `The upgrade succeeds in the local host, and runs ${applied.length === 0 ? 'no migration or seed' : applied.join(', ')}.`,
    `It takes ${count(instructions)} instructions, ${share}% of the IC's limit of ${count(instructionLimit)}.`,
    `The database then has ${count(total)} rows.`,
    ...section('Tables that change in size:', changes),
    ...section('The data does not match the classes:', differences),
    ...(interfaceBreaks?.length === 0 ? ['The Candid interface stays compatible.'] : []),
    ...section('The Candid interface breaks:', interfaceBreaks ?? []),
  ].join('\n');
}
