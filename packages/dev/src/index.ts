// The development server.
export { runProject } from './run-project.ts';
