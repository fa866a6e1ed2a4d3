import type { KeyboardEvent } from 'react';

/** For a form's `ref`. It waits until the form's dialog has opened, since that gives the focus to its first button. */
export function focusFirstField(form: HTMLFormElement | null): void {
  queueMicrotask(() => {
    const invalid = form?.querySelector<HTMLElement>('[aria-invalid=true]');
    (invalid ?? form?.querySelector<HTMLElement>(':is(input, textarea, select):enabled'))?.focus();
  });
}

/** In a text area, Enter alone starts a new line. */
export function submitOnControlEnter(event: KeyboardEvent<HTMLFormElement>): void {
  if (event.key !== 'Enter' || !(event.ctrlKey || event.metaKey)) return;
  event.preventDefault();
  event.currentTarget.querySelector<HTMLElement>('footer .primary')?.click();
}
