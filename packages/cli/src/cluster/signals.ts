import { note } from '../terminal.ts';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** Keeps Ctrl-C from ending the process during `work`, which can ask whether it was pressed. */
export async function uninterrupted<Result>(
  notice: string,
  work: (isInterrupted: () => boolean) => Promise<Result>,
): Promise<Result> {
  let isInterrupted = false;
  const postpone = (): void => {
    isInterrupted = true;
    note(notice);
  };
  for (const signal of SIGNALS) process.on(signal, postpone);
  try {
    return await work(() => isInterrupted);
  } finally {
    for (const signal of SIGNALS) process.off(signal, postpone);
  }
}
