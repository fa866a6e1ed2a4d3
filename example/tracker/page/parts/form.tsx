import { useState, type KeyboardEvent, type ReactNode } from 'react';
import { Problem } from './problem.tsx';

export interface Action {
  readonly isBusy: boolean;
  readonly error: unknown;
  readonly run: (write: () => Promise<unknown>) => void;
}

/** Runs a write, which takes a second or two on the IC, and tells how it is going. */
export function useAction(): Action {
  const [underWay, setUnderWay] = useState(0);
  const [error, setError] = useState<unknown>();
  const run: Action['run'] = (write) => {
    setUnderWay((count) => count + 1);
    setError(undefined);
    write()
      .catch(setError)
      .finally(() => setUnderWay((count) => count - 1));
  };
  return { isBusy: underWay > 0, error, run };
}

export interface Fields {
  readonly text: (name: string) => string;
  readonly list: (name: string) => string[];
}

interface FormProps {
  readonly onSubmit: (fields: Fields) => Promise<unknown>;
  /** A question to ask first. */
  readonly confirm?: string;
  readonly className?: string;
  readonly children: ReactNode;
}

/** A form that makes one write at a time. If that fails it says why, and keeps what was typed. */
export function Form({ onSubmit, confirm, className, children }: FormProps): ReactNode {
  const { isBusy, error, run } = useAction();

  function submit(form: HTMLFormElement): void {
    if (isBusy || (confirm && !window.confirm(confirm))) return;
    const data = new FormData(form);
    const list = (name: string): string[] => data.getAll(name) as string[];
    run(() => onSubmit({ list, text: (name) => list(name)[0] ?? '' }).then(() => form.reset()));
  }

  function submitOnControlEnter(event: KeyboardEvent<HTMLFormElement>): void {
    if (event.key === 'Enter' && (event.ctrlKey || event.metaKey)) event.currentTarget.requestSubmit();
  }

  return (
    <form
      className={className}
      aria-busy={isBusy}
      onKeyDown={submitOnControlEnter}
      onSubmit={(event) => {
        event.preventDefault();
        submit(event.currentTarget);
      }}
    >
      {children}
      <Problem error={error} />
    </form>
  );
}
