const QUOTED = String.raw`"(?:[^"\\]|\\.)*"`;
/** An index; a key in brackets, or in quotes, which may hold anything; or a bare key. Each may follow a dot. */
const STEP = String.raw`\.?(?:\[(\d+)\]|\[(${QUOTED})\]|\['([^']*)'\]|(${QUOTED})(?![^.[])|([^.[\]"][^.[\]]*))`;

function unquoted(text: string): string | undefined {
  try {
    return JSON.parse(text) as string;
  } catch {
    return undefined;
  }
}

/** A path such as `a."b.c"[0]` as SQLite spells it, with each key quoted so that none is taken for syntax. */
export function sqlitePath(path: string): string | undefined {
  if (path === '' || path.startsWith('.')) return undefined;
  const step = new RegExp(STEP, 'y');
  let spelled = '$';
  while (step.lastIndex < path.length) {
    const [text, index, bracketed, single, double = bracketed, bare = single] = step.exec(path) ?? [];
    const key = double === undefined ? bare : unquoted(double);
    if (text === undefined || (index ?? key) === undefined) return undefined;
    spelled += index === undefined ? `.${JSON.stringify(key)}` : `[${Math.min(Number(index), 2 ** 31 - 1)}]`;
  }
  return spelled;
}
