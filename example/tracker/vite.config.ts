import cistern from 'cistern-db/vite';
import { defineConfig, loadEnv } from 'vite';

export default defineConfig(({ mode }) => {
  const settings = loadEnv(mode, import.meta.dirname);
  if (!settings.VITE_IC_HOST || !settings.VITE_CANISTER_ID)
    throw new Error('Set VITE_IC_HOST and VITE_CANISTER_ID in .env.production, or use `npm run demo`.');
  return { plugins: [cistern()] };
});
