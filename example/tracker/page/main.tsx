/// <reference types="vite/client" />
import { StrictMode } from 'react';
import { createRoot } from 'react-dom/client';
import { App } from './app.tsx';

async function start(): Promise<void> {
  // Vite decides this as it builds, so a production page does not hold the local keys.
  const { signIn } = import.meta.env.DEV
    ? await import('./sign-in/local.tsx')
    : await import('./sign-in/internet-identity.tsx');
  const identity = await signIn.restore();

  createRoot(document.getElementById('root') as HTMLElement).render(
    <StrictMode>
      <App signIn={signIn} restored={identity} />
    </StrictMode>,
  );
}

void start();
