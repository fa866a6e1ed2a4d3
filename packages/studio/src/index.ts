// The web console's server. Its page is in ../page.
export type { Network, StudioDatabase } from './session.ts';
export { startStudio } from './http/server.ts';
