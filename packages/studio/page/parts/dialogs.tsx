import { useMutation } from '@tanstack/react-query';
import { X } from 'lucide-react';
import { useId, useLayoutEffect, useRef, type ReactNode } from 'react';
import { NETWORK_NAMES, useDatabase } from '../database.ts';
import { ErrorNote, Spinner } from './states.tsx';

interface ModalProps {
  title: string;
  className?: string;
  onClose: () => void;
  children: ReactNode;
}

/** The browser's own dialog, which holds the focus, closes on Escape, and gives the focus back. */
export function Modal({ title, className, onClose, children }: ModalProps): ReactNode {
  const { network } = useDatabase();
  const dialog = useRef<HTMLDialogElement>(null);
  const id = useId();
  useLayoutEffect(() => {
    const element = dialog.current;
    element?.showModal();
    return () => element?.close();
  }, []);
  return (
    <dialog
      ref={dialog}
      className={className}
      aria-labelledby={id}
      onClose={({ target }) => target === dialog.current && onClose()}
    >
      <header>
        <h2 id={id}>{title}</h2>
        <strong className="network">{NETWORK_NAMES[network.kind]}</strong>
        <button className="icon quiet" aria-label="Close" onClick={onClose}>
          <X />
        </button>
      </header>
      {children}
    </dialog>
  );
}

/** Asks before something that cannot be undone, then does it. A failure is shown here. */
export function Confirm({
  verb,
  action,
  children,
  ...modal
}: ModalProps & { verb: string; action: () => Promise<unknown> }): ReactNode {
  const { mutate, isPending, error } = useMutation({ mutationFn: action, onSuccess: modal.onClose });
  return (
    <Modal {...modal}>
      <div className="dialog-body">
        {children}
        <ErrorNote error={error} />
      </div>
      <footer>
        <button onClick={modal.onClose}>Cancel</button>
        <button className="danger" disabled={isPending} onClick={() => mutate()}>
          {isPending && <Spinner />}
          {verb}
        </button>
      </footer>
    </Modal>
  );
}
