import type { Identity } from '@icp-sdk/core/agent';
import { useMemo, useState, type ReactNode } from 'react';
import { Card } from './parts/layout.tsx';
import { openSession, SessionContext } from './session.ts';
import type { SignIn } from './sign-in/sign-in.ts';
import { Workspace } from './workspace.tsx';

export function App({ signIn, restored }: { signIn: SignIn; restored: Identity | undefined }): ReactNode {
  const [identity, setIdentity] = useState(restored);
  const session = useMemo(
    () => identity && openSession(identity, () => void signIn.forget().then(() => setIdentity(undefined))),
    [identity, signIn],
  );
  return session ? (
    <SessionContext value={session}>
      <Workspace />
    </SessionContext>
  ) : (
    <main>
      <Card title="Sign in to Tracker">
        <signIn.Prompt onSignIn={setIdentity} />
      </Card>
    </main>
  );
}
