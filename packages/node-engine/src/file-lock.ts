import { lockHolder, tryLock } from '#linker';

/** Keeps other Cistern databases from opening a file. Returns the function that unlocks it. */
export function lockFile(path: string): () => void {
  const unlock = tryLock(path);
  if (unlock) return unlock;
  const holder = lockHolder(path);
  throw new Error(`${path} is already open${holder ? `, in process ${holder.pid}` : ''}. Close it there.`);
}
