import type { Identity } from '@icp-sdk/core/agent';
import type { ReactNode } from 'react';

/** A way to get the identity that signs the page's calls. */
export interface SignIn {
  /** The identity of an earlier visit, if it still holds. */
  readonly restore: () => Promise<Identity | undefined>;
  readonly Prompt: (props: { onSignIn: (identity: Identity) => void }) => ReactNode;
  readonly forget: () => Promise<void>;
}
