import { Alert } from '@mantine/core';
import type { ReactNode } from 'react';
import { words } from '../text/names.js';

/** The reasons to doubt the index, above every view. */
export function Warnings({ of: warnings }: { of: { code: string; message: string }[] }): ReactNode {
  return warnings.map(({ code, message }) => (
    <Alert key={code} color="orange" role="note" title={words(code)} mb="md">
      {message}
    </Alert>
  ));
}
