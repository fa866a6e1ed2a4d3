import { QueryClientProvider } from '@tanstack/react-query';
import { createRoot } from 'react-dom/client';
import { queryClient, takeToken } from './api.ts';
import { App } from './app.tsx';

takeToken();
// Pasting a new address into an open tab changes only the fragment, which loads nothing.
addEventListener('hashchange', () => {
  if (takeToken()) location.reload();
});

createRoot(document.getElementById('root') as HTMLElement).render(
  <QueryClientProvider client={queryClient}>
    <App />
  </QueryClientProvider>,
);
