import { Component, Suspense, type ReactNode } from 'react';
import { Failed, Loading } from './states.tsx';

/** Keeps the rest of the page usable while a screen's code loads, or if it fails. */
export class ScreenBoundary extends Component<{ children: ReactNode }, { error?: Error }> {
  override state: { error?: Error } = {};

  static getDerivedStateFromError(error: Error): { error: Error } {
    return { error };
  }

  override render(): ReactNode {
    if (this.state.error) return <Failed error={this.state.error} retry={() => location.reload()} />;
    return <Suspense fallback={<Loading />}>{this.props.children}</Suspense>;
  }
}
