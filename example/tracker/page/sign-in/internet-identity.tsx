import { AuthClient } from '@icp-sdk/auth/client';
import { useAction } from '../parts/form.tsx';
import { Problem } from '../parts/problem.tsx';
import type { SignIn } from './sign-in.ts';

const client = new AuthClient({
  identityProvider: import.meta.env.VITE_IDENTITY_PROVIDER as string | undefined,
  // By default it signs out and reloads after ten idle minutes, which would lose a half-written issue.
  idleOptions: { disableIdle: true },
});

export const signIn: SignIn = {
  async restore() {
    const identity = await client.getIdentity();
    return identity.getPrincipal().isAnonymous() ? undefined : identity;
  },
  Prompt({ onSignIn }) {
    const { run, error } = useAction();
    // `signIn` opens a window, and works only inside a click's handler: a form's submit event comes too late.
    return (
      <>
        <p className="muted">Issues for your team, kept on the Internet Computer.</p>
        <button className="primary" onClick={() => run(() => client.signIn().then(onSignIn))}>
          Sign in with Internet Identity
        </button>
        <Problem error={error} />
      </>
    );
  },
  forget: () => client.signOut(),
};
