import { Component } from 'react';
import type { ReactNode } from 'react';
import { Notice } from './view.js';

/** A value that one view cannot draw must not take the header and the search box with it. */
export class Boundary extends Component<{ children: ReactNode }, { error?: unknown }> {
  override state: { error?: unknown } = {};

  static getDerivedStateFromError = (error: unknown): { error: unknown } => ({ error });

  override render(): ReactNode {
    const { error } = this.state;
    if (!error) return this.props.children;
    return (
      <Notice title="This could not be drawn">
        The explorer has a fault here{error instanceof Error && `: ${error.message}`}. The API still has the data.
      </Notice>
    );
  }
}
