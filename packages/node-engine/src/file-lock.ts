import { readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';

/** Keeps other Cistern databases off a file, and returns what lets it go. A dead process's lock is taken over. */
export function lockFile(path: string): () => void {
  const lock = `${path}.lock`;
  if (!create(lock)) {
    const owner = readFileSync(lock, 'utf8');
    if (isAbandoned(lock, Number(owner))) rmSync(lock, { force: true });
    if (!create(lock)) {
      throw new Error(
        `${path} is already open, in process ${owner}. Close it there, or if it is not, delete ${lock}.`,
      );
    }
  }
  return () => rmSync(lock, { force: true });
}

function create(lock: string): boolean {
  try {
    writeFileSync(lock, String(process.pid), { flag: 'wx' });
    return true;
  } catch (error) {
    if (codeOf(error) === 'EEXIST') return false;
    throw error;
  }
}

function isAbandoned(lock: string, owner: number): boolean {
  // In a container each run has the same id. An empty lock is one whose owner is still writing it, or died doing so.
  if (owner === process.pid || !(owner > 0))
    return statSync(lock).mtimeMs < Date.now() - process.uptime() * 1000;
  try {
    process.kill(owner, 0);
    return false;
  } catch (error) {
    return codeOf(error) === 'ESRCH';
  }
}

function codeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException).code;
}
