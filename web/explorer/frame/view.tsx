import { Alert, Button, Group, Skeleton, Stack, Text, Title } from '@mantine/core';
import { useDocumentTitle } from '@mantine/hooks';
import type { ReactNode } from 'react';
import { explain } from '../api/errors.js';
import type { Answer } from '../api/use-answer.js';
import { Empty } from '../parts/section.js';
import { useAddress } from './address.js';
import { BlockField, PastNotice } from './as-of.js';

interface Props<Data> {
  answer: Answer<Data>;
  title: string;
  /** What the page is about, above the title. */
  kind?: ReactNode;
  badge?: ReactNode;
  children: (data: Data) => ReactNode;
}

/** What every view has: a title, its block, its query, and the states before there is an answer. */
export function View<Data>({ answer, title, kind, badge, children }: Props<Data>): ReactNode {
  const { data, error, pending, retry, graphiqlUrl } = answer;
  useDocumentTitle(`${title} · Plaza`);
  return (
    <Stack aria-busy={pending}>
      <Group justify="space-between" align="end">
        <div className="heading">
          <Text size="sm" c="dimmed">
            {kind}
          </Text>
          <Group gap="4px 12px">
            <Title order={1} lineClamp={3}>
              {title}
            </Title>
            {badge}
          </Group>
        </div>
        <Group gap="xs">
          <BlockField />
          <Button component="a" href={graphiqlUrl} target="_blank" variant="default" size="xs">
            Open in GraphiQL
          </Button>
        </Group>
      </Group>
      <PastNotice />
      {error && (
        <Alert color="red" title={data ? 'This may be out of date' : 'This could not be loaded'}>
          <Group justify="space-between">
            {explain(error)}
            <Button variant="default" size="xs" onClick={retry}>
              Try again
            </Button>
          </Group>
        </Alert>
      )}
      {data ? children(data) : !error && <Loading />}
    </Stack>
  );
}

function Loading(): ReactNode {
  return (
    <Stack role="progressbar" aria-label="Loading">
      <Skeleton height={88} />
      <Skeleton height={320} />
    </Stack>
  );
}

/** In place of a view, where there is nothing to ask the API. */
export function Notice({ title, children }: { title: string; children: ReactNode }): ReactNode {
  useDocumentTitle(`${title} · Plaza`);
  return (
    <Stack>
      <Title order={1}>{title}</Title>
      <Empty alone>{children}</Empty>
    </Stack>
  );
}

export function Missing({ kind }: { kind: string }): ReactNode {
  const { id, block } = useAddress();
  return (
    <Empty alone>
      The index has no {kind} <bdi>{id}</bdi>
      {block && ` as of block ${block}`}.
    </Empty>
  );
}
