import { describe } from 'vitest';

// One process prepares the canister's module once. Each suite installs its own copy.
describe('reads', () => import('./reads.ts'));
describe('filters', () => import('./filters.ts'));
describe('groups', () => import('./groups.ts'));
describe('related values', () => import('./related-values.ts'));
describe('search', () => import('./search.ts'));
describe('inserts, updates and upserts', () => import('./writes.ts'));
describe('references', () => import('./references.ts'));
describe('access', () => import('./access.ts'));
