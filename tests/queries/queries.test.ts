import { describe } from 'vitest';

// One process prepares the canister's module once. Each suite installs its own copy.
describe('reads', () => import('./reads.ts'));
describe('writes', () => import('./writes.ts'));
describe('access', () => import('./access.ts'));
