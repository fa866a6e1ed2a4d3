// One call of JSON.parse cannot be stopped, and it can spend 100,000 instructions on a single number.

/** Numbers, booleans and nulls with commas between them, up to the end of one; and one of them alone. */
const SCALARS = /[^"[\]{}]{1,1000}(?=[,\]])/y;
const SCALAR = /[^,}]{1,1000}(?=[,}])/y;

function endOfString(text: string, start: number): number {
  for (let end = text.indexOf('"', start + 1); ; end = text.indexOf('"', end + 1)) {
    let backslashes = 0;
    while (text[end - 1 - backslashes] === '\\') backslashes++;
    if (backslashes % 2 === 0) return end + 1;
  }
}

/**
 * Parses a sound JSON object that has no white space, calling `check` between small steps. Gives undefined if a number has
 * more than 1,000 characters.
 */
export function parseInSteps(text: string, check: () => void): unknown {
  const whole: unknown[] = [];
  const open: (unknown[] | Record<string, unknown>)[] = [whole];
  let key: string | undefined;
  for (let at = 0; at < text.length;) {
    const parent = open.at(-1) as (typeof open)[number];
    const first = text[at];
    if (first === '}' || first === ']') open.pop();
    if (first === '}' || first === ']' || first === ',' || first === ':') {
      at++;
      continue;
    }
    check();
    let values: unknown[];
    if (first === '{' || first === '[') {
      const child = first === '[' ? [] : (Object.create(null) as Record<string, unknown>);
      open.push(child);
      values = [child];
      at++;
    } else {
      const pattern = Array.isArray(parent) ? SCALARS : SCALAR;
      pattern.lastIndex = at;
      const piece = first === '"' ? text.slice(at, endOfString(text, at)) : pattern.exec(text)?.[0];
      if (piece === undefined) return undefined;
      values = JSON.parse(`[${piece}]`) as unknown[];
      at += piece.length;
    }
    if (Array.isArray(parent)) parent.push(...values);
    else if (key === undefined) key = values[0] as string;
    else {
      parent[key] = values[0];
      key = undefined;
    }
  }
  return whole[0];
}
