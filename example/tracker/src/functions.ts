// What a policy cannot say. The page imports these declarations; the bodies are in logic.ts.
import { defineFunctions, principalSchema } from 'cistern-db';
import * as z from 'zod';
import { schema } from './schema.ts';

export const INVITATION_DAYS = 7;

export const functions = defineFunctions(schema, {
  /** Gives the issue its team's next number. */
  createIssue: {
    kind: 'update',
    allow: 'signedIn',
    input: z.object({
      team_id: z.uint32(),
      title: z.string(),
      body: z.string(),
      assignee_id: principalSchema().nullable(),
      labels: z.array(z.string()).max(20),
    }),
    output: z.object({ number: z.uint32() }),
  },
  /** Uses up an invitation, and makes the caller a member. */
  joinTeam: {
    kind: 'update',
    allow: 'signedIn',
    input: z.object({ code: z.uuid('This is not a whole invitation link.') }),
    output: z.object({ team_id: z.uint32() }),
    refusals: { NO_INVITATION: z.void() },
  },
  /** Takes the caller out of a team, and deletes the team if nobody else is in it. */
  leaveTeam: {
    kind: 'update',
    allow: 'signedIn',
    input: z.object({ team_id: z.uint32() }),
    refusals: { LAST_ADMIN: z.void() },
  },
});
