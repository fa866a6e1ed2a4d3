import { CisternError, countOf, invalidQuery, optionsOf } from '#schema';

type ReadPage = (options: object) => Promise<{ rows: unknown[]; next: string | null }>;

const OPTIONS = [
  'columns',
  'with',
  'compute',
  'slices',
  'where',
  'orderBy',
  'search',
  'highlight',
  'pageSize',
];
const DEFAULT_PAGE_SIZE = 1000;

export async function* iterate(
  table: string,
  readPage: ReadPage,
  given: unknown,
): AsyncGenerator<unknown, void> {
  const { pageSize = DEFAULT_PAGE_SIZE, ...query } = optionsOf(table, 'iterate', given, OPTIONS);
  let limit = countOf(table, 'pageSize', pageSize);
  if (limit === 0) invalidQuery(table, 'pageSize must be at least 1.');

  const pageAfter = async (after: string | null): ReturnType<ReadPage> => {
    for (;;) {
      try {
        return await readPage({ ...query, limit, after });
      } catch (error) {
        if (!(error instanceof CisternError) || error.code !== 'REPLY_TOO_LARGE' || limit === 1) throw error;
        limit = Math.ceil(limit / 4);
      }
    }
  };

  let after: string | null = null;
  do {
    const page = await pageAfter(after);
    yield* page.rows;
    after = page.next;
  } while (after !== null);
}
