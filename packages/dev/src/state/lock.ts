import { readFileSync, rmSync, writeFileSync } from 'node:fs';

export function isRunning(pid: number): boolean {
  try {
    // Signal 0 only asks whether the process exists.
    return pid > 0 && process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

const held = new Set<string>();

/** Keeps two servers from writing one state. Returns the function that unlocks. A dead process's lock is taken over. */
export function lock(file: string): () => void {
  try {
    writeFileSync(file, String(process.pid), { flag: 'wx' });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
    const owner = Number(readFileSync(file, 'utf8'));
    // In a container, each run can have the same process id.
    if (owner === process.pid ? held.has(file) : isRunning(owner)) {
      throw new Error(
        `cistern dev is already running for this project, as process ${owner}. If it is not, delete ${file}.`,
        { cause: error },
      );
    }
    rmSync(file, { force: true });
    return lock(file);
  }
  held.add(file);
  return () => {
    held.delete(file);
    rmSync(file, { force: true });
  };
}
