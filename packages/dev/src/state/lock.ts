import { lockHolder, tryLock } from '#linker';

export function isRunning(pid: number): boolean {
  try {
    // Signal 0 only asks whether the process exists.
    return pid > 0 && process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

/** Keeps two servers from writing one state. Returns the function that unlocks. */
export function lock(file: string): () => void {
  const unlock = tryLock(file);
  if (unlock) return unlock;
  const holder = lockHolder(file);
  throw new Error(
    `cistern dev is already running for this project${holder ? `, as process ${holder.pid}` : ''}.`,
  );
}
