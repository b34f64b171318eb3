import { Button, Group, Text } from '@mantine/core';
import type { ReactNode } from 'react';
import { useAddress, useOffsets } from '../frame/address.js';
import { whole } from '../text/numbers.js';

export const PAGE_SIZE = 10;

export interface Page<Row> {
  nodes?: (Row | null)[];
  /** Left out for lists that are too long to count at every refresh. */
  totalCount?: number;
  pageInfo?: { hasNextPage: boolean };
}

interface Props {
  /** The parameter of the address that holds the list's offset. */
  name: string;
  page: Page<unknown> | null | undefined;
  size?: number;
}

export function Pager({ name, page, size = PAGE_SIZE }: Props): ReactNode {
  const { changed } = useAddress();
  const offset = useOffsets(name)[name] ?? 0;
  const { nodes = [], totalCount, pageInfo } = page ?? {};
  const hasNext = pageInfo?.hasNextPage ?? offset + size < (totalCount ?? 0);
  if (offset === 0 && !hasNext) return null;

  // A button that stays in place keeps the keyboard's focus at the end of the list.
  const step = (label: string, possible: boolean, target: number): ReactNode => (
    <Button
      variant="default"
      size="compact-sm"
      fz="xs"
      aria-disabled={!possible}
      data-disabled={!possible || undefined}
      onClick={() => possible && location.assign(changed({ [name]: target > 0 ? target : null }))}
    >
      {label}
    </Button>
  );
  return (
    <Group justify="end" gap="xs" mt="sm">
      <Text size="xs" c="dimmed" mr="auto">
        {nodes.length > 0 && `${whole(offset + 1)}–${whole(offset + nodes.length)}`}
        {nodes.length > 0 && totalCount !== undefined && ` of ${whole(totalCount)}`}
      </Text>
      {step('Previous', offset > 0, nodes.length > 0 ? offset - size : 0)}
      {step('Next', hasNext, offset + size)}
    </Group>
  );
}
