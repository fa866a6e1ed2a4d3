// Many tools keep a migration and its undoing in one file, and tell them apart by comments.
import { codeOf } from '#schema/sql';

const UP = /^--\s*(?:\+(?:goose|migrate)\s+up|migrate:up|!ups)(?:\s|$)/i;
const DOWN =
  /^--\s*(?:\+(?:goose|migrate)\s+down|migrate:down|!downs|\/\/\s*@undo|-- create above \/ drop below ----)(?:\s|$)/i;
/** The `sqlite` package for Node has no prefix, so these count only in a file that begins with `-- Up`. */
const BARE_UP = /^--\s*up$/i;
const BARE_DOWN = /^--\s*down$/i;
/** What goose sends as one statement needs no semicolon. */
const STATEMENT_END = /^--\s*\+(?:goose|migrate)\s+StatementEnd$/i;
const ENVSUB = /^--\s*\+goose\s+ENVSUB\s+(ON|OFF)$/i;
const COMMENT_LINE = /^[ \t]*--/;

export interface UpStep {
  /** The script with its down step blanked, so that every line keeps its number. */
  readonly sql: string;
  /** Whether the down step has a statement. */
  readonly hasDownStep: boolean;
  /** The first variable that goose would take from the environment. */
  readonly variable: string | undefined;
}

export const hasStatement = (sql: string): boolean => /[^\s;]/.test(codeOf(sql));

/** For each line, its text if it is a comment, and otherwise ''. A line inside a string or a block comment is none. */
function commentsOf(lines: readonly string[]): string[] {
  // A mark in front of a comment survives `codeOf` only where the line begins in code.
  const marked = lines.map((line) => (COMMENT_LINE.test(line) ? `#${line}` : line));
  const code = codeOf(marked.join('\n'));
  let start = 0;
  return lines.map((line, i) => {
    const isComment = marked[i] !== line && code[start] === '#';
    start += (marked[i]?.length ?? 0) + 1;
    return isComment ? line.trim() : '';
  });
}

export function upStepOf(script: string): UpStep {
  if (!/^[ \t]*--/m.test(script)) return { sql: script, hasDownStep: false, variable: undefined };
  const lines = script.split('\n');
  const comments = commentsOf(lines);
  const bareUp = comments.findIndex((comment) => BARE_UP.test(comment));
  const isBare = bareUp >= 0 && !hasStatement(lines.slice(0, bareUp).join('\n'));

  const down: string[] = [];
  const substituted: string[] = [];
  let [isDown, substitutes] = [false, false];
  const up = lines.map((line, i) => {
    const comment = comments[i] ?? '';
    if (UP.test(comment)) isDown = false;
    if (DOWN.test(comment) || (isBare && BARE_DOWN.test(comment))) {
      isDown = true;
      // Another up step may follow, and the one before may lack its semicolon.
      return ';';
    }
    if (isDown) {
      down.push(line);
      return '';
    }
    const setting = ENVSUB.exec(comment)?.[1];
    if (setting !== undefined) substitutes = setting.toUpperCase() === 'ON';
    if (substitutes && comment === '') substituted.push(line);
    return STATEMENT_END.test(comment) ? ';' : line;
  });
  return {
    sql: up.join('\n'),
    hasDownStep: hasStatement(down.join('\n')),
    variable: /\$(?:\{[^}\n]+\}|[A-Za-z_]\w*)/.exec(substituted.join('\n'))?.[0],
  };
}

/** The first `${name}` that Flyway would fill in from its settings. */
export function placeholderIn(script: string): string | undefined {
  const lines = script.split('\n');
  const comments = commentsOf(lines);
  return /\$\{[\w.:-]+\}/.exec(lines.filter((_, i) => comments[i] === '').join('\n'))?.[0];
}
