// For development, where there is no Internet Identity. Each tab has its own user.
import { Avatar } from '../parts/badges.tsx';
import { Form } from '../parts/form.tsx';
import { localIdentity, SAMPLE_HANDLES } from './local-keys.ts';
import type { SignIn } from './sign-in.ts';

const STORED_HANDLE = 'tracker-handle';

export const signIn: SignIn = {
  async restore() {
    const handle = sessionStorage.getItem(STORED_HANDLE);
    return handle ? localIdentity(handle) : undefined;
  },
  Prompt: ({ onSignIn }) => (
    <>
      <p className="muted">
        Choose a local identity. To see live updates, open a second window as someone else.
      </p>
      <div className="identities">
        {SAMPLE_HANDLES.map((handle) => (
          <Form
            key={handle}
            onSubmit={async () => {
              sessionStorage.setItem(STORED_HANDLE, handle);
              onSignIn(await localIdentity(handle));
            }}
          >
            <button>
              <Avatar name={handle} /> {handle}
            </button>
          </Form>
        ))}
      </div>
    </>
  ),
  forget() {
    sessionStorage.removeItem(STORED_HANDLE);
    return Promise.resolve();
  },
};
