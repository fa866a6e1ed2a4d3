import { failure, type Right } from '#schema';
import type { Rights } from '../access/rights.ts';
import type { Builder } from '../sql/builder.ts';
import type { Prepared } from '../sql/prepared.ts';
import { Source } from '../sql/source.ts';
import { where } from '../sql/text.ts';
import type { Edge } from './delete-reach.ts';
import { blameReferrer, refersTo } from './references.ts';
import type { Selection, WriteAction } from './selection.ts';

/** The conditions that a referring row is not itself deleted. */
export type Survives = (builder: Builder, referrer: Source) => string[];

export interface DeleteGuard {
  /** Finds a row when `check` fails. */
  readonly obstacle: Prepared;
  readonly check: WriteAction;
}

/** The condition that the delete can deal with a referring row. With no right to take, it is that of `deferrable`. */
function isHandled(rights: Rights, row: Source, right: Edge['right']): string | undefined {
  if (right) return rights.predicate(row, right);
  const may = (each: Right): string => rights.predicate(row, each) ?? '1';
  return `${may('read')} AND (${may('update')} OR ${may('delete')})`;
}

/**
 * Fails if a row would be left referring to one of `targets`. SQLite's own check will not do:
 * the stored schema may say to cascade where the caller did not ask for that, or has no right to.
 */
export function guardOf({ key, right, reach }: Edge, targets: Selection, survives: Survives): DeleteGuard {
  const builder = targets.builder.fork();
  const { rights } = builder.planning;
  const referrer = Source.at(key.table, 'referring');
  const handled = reach === 'some' ? isHandled(rights, referrer, right) : undefined;
  const conditions = [refersTo(referrer, key, targets), ...survives(builder, referrer)];
  // A predicate that gives NULL has not given the right.
  if (handled) conditions.push(`(${handled}) IS NOT TRUE`);
  const obstacle = builder.build(`SELECT 1 FROM ${referrer.from}${where(conditions)} LIMIT 1`);

  const check: WriteAction = (context, input) => {
    if (!obstacle.findsRow(context, input)) return;
    if (!right) throw blameReferrer(targets, [key], context, survives, input);
    const table = rights.disclosesAll(key.table) ? key.table.name : undefined;
    const message = `The delete would reach rows${table ? ` of ${table}` : ''} that the caller has no right to ${right}.`;
    throw failure('ACCESS_DENIED', message, { table });
  };
  return { obstacle, check };
}
