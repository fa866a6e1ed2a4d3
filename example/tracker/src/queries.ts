// The page's most frequent read. It is apart from the page so that scripts can make it too.
import { skip, type SelectOptions } from 'cistern-db';
import type { Issue, Status } from './schema.ts';

export const PAGE_SIZE = 50;

export interface IssueFilter {
  readonly status?: Status;
  /** Words, or the starts of words. */
  readonly text?: string;
  readonly limit?: number;
}

/** What a line of the list shows. */
const ISSUE_LINE = {
  columns: ['number', 'title', 'status', 'created_at'],
  with: { labels: { columns: ['name', 'color'] }, assignee: { columns: ['name'] } },
  orderBy: { number: 'desc' },
} as const satisfies SelectOptions<Issue>;

type IssueList = typeof ISSUE_LINE & Pick<SelectOptions<Issue>, 'where' | 'search' | 'limit'>;

/** A team's newest issues, with their labels and assignees. */
export function issueList(team_id: number, { status, text, limit = PAGE_SIZE }: IssueFilter = {}): IssueList {
  return {
    ...ISSUE_LINE,
    where: { team_id, status: status ?? skip },
    search: text ? { text, prefix: true } : undefined,
    limit,
  };
}
