import { CisternError } from '#schema';
import { keyword, quote, sourceOf, splitAtCommas, tokenize } from '#schema/sql';
import type { PlanContext } from '../contexts.ts';
import { footprintOf, type Use } from './footprint.ts';

/** The table or view whose content a virtual table shows: an `fts4aux` table's index, or an index's `content=`. */
function contentOf({ engine }: PlanContext, virtualTable: string): string | undefined {
  const sql = engine.sql.query("SELECT sql FROM sqlite_schema WHERE type = 'table' AND name = ?", [
    virtualTable,
  ])[0]?.[0] as string;
  const [module, list] = tokenize(sql).slice(-2);
  const options = splitAtCommas(list?.children ?? []);
  const contents = options
    .filter(([name, equals]) => keyword(name) === 'CONTENT' && equals?.value === '=')
    .map((option) => option.slice(2));
  const name = (module?.value.toLowerCase() === 'fts4aux' ? options : contents).at(-1);
  if (name?.[0] === undefined) return undefined;
  return name[0].kind === 'quoted' || name[0].kind === 'string' ? name[0].value : sourceOf(sql, name);
}

function usesOfTable(context: PlanContext, name: string): readonly Use[] {
  try {
    return footprintOf(context, `SELECT * FROM ${quote(name)}`).uses;
  } catch (error) {
    // An index can be searched without its content, which may be `""` or have been dropped.
    if (error instanceof CisternError && error.code === 'UNKNOWN_TABLE') return [];
    throw error;
  }
}

/**
 * The tables that a use reads at second hand. A virtual table runs statements of its own, which are no part of the
 * caller's program, and its shadow tables hold the words of its content.
 */
export function usesBehind(context: PlanContext, use: Use, seen = new Set<string>()): Use[] {
  const virtualTable = use.isVirtual ? use.name : use.shadowOf;
  if (virtualTable === undefined || seen.has(virtualTable)) return [];
  seen.add(virtualTable);
  const content = contentOf(context, virtualTable);
  if (content === undefined) return [];
  return usesOfTable(context, content).flatMap((inner) => [inner, ...usesBehind(context, inner, seen)]);
}
