// Each body is one transaction. `db` obeys the policies. `fullDb` does not, so every use of it follows a check.
import { AccessDeniedError } from 'cistern-db';
import { implement } from 'cistern-db/canister';
import { functions, INVITATION_DAYS } from './functions.ts';

const DAY_MS = 86_400_000;

const notInTeam = (): Error => new AccessDeniedError('ACCESS_DENIED', 'You are not in this team.');

export const logic = implement(functions, {
  createIssue({ input: { team_id, title, body, assignee_id, labels }, caller, fullDb }) {
    // The filter is the check: only a member's call finds the team.
    const [team] = fullDb.teams.update({
      where: { id: team_id, members: { some: { user_id: caller } } },
      increment: { last_number: 1 },
      returning: ['last_number'],
    });
    if (!team) throw notInTeam();
    const number = team.last_number;
    fullDb.issues.insert(
      { team_id, number, title, body, assignee_id, author_id: caller },
      { returning: false },
    );
    if (labels.length > 0)
      fullDb.issueLabels.insertMany(
        labels.map((label_name) => ({ team_id, issue_number: number, label_name })),
      );
    return { number };
  },

  joinTeam({ input: { code }, caller, now, fullDb, refusal }) {
    const oldest = new Date(now.getTime() - INVITATION_DAYS * DAY_MS);
    const invitation = fullDb.invitations.first({
      where: { code, created_at: { gt: oldest }, inviter: { role: 'admin' } },
    });
    if (!invitation)
      throw refusal('NO_INVITATION', 'This invitation has been used, withdrawn or has expired.');
    const { team_id } = invitation;
    const added = fullDb.members.insertMany([{ team_id, user_id: caller, role: 'member' }], {
      skipExisting: true,
    });
    // Someone who is in the team already keeps their role, and leaves the invitation for its guest.
    if (added > 0) fullDb.invitations.delete({ where: { code } });
    return { team_id };
  },

  leaveTeam({ input: { team_id }, caller, db, fullDb, refusal }) {
    if (!db.members.exists({ where: { team_id, user_id: caller } })) throw notInTeam();
    const others = { team_id, user_id: { ne: caller } };
    if (db.members.exists({ where: { ...others, role: 'admin' } })) {
      fullDb.members.delete({ where: { team_id, user_id: caller } });
    } else if (db.members.exists({ where: others })) {
      throw refusal('LAST_ADMIN', 'You are the only admin. Make someone else an admin first.');
    } else {
      fullDb.teams.delete({ where: { id: team_id } });
    }
  },
});
