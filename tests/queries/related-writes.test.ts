import { describe } from 'vitest';

// One process prepares the canister's module once. Each suite installs its own copy.
describe('a nested insert', () => import('./nested-inserts.ts'));
describe('a step of a batch', () => import('./batch-refs.ts'));
describe('an upsert with changes of its own', () => import('./upserts-with-changes.ts'));
