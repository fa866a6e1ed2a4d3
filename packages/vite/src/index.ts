// The Vite plugin.
export { cistern } from './plugin.ts';
