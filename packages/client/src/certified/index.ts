// Verifies certified reads. It holds an agent's verification, so it has an entry point of its own.
export { verifying, type VerifyingOptions } from './verifying.ts';
