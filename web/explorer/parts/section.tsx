import { Group, Paper, Text, Title } from '@mantine/core';
import { useId } from 'react';
import type { ReactNode } from 'react';

interface Props {
  title: ReactNode;
  note?: ReactNode;
  /** Controls, beside the title. */
  tools?: ReactNode;
  children: ReactNode;
}

export function Section({ title, note, tools, children }: Props): ReactNode {
  const id = useId();
  return (
    <Paper component="section" className="card" aria-labelledby={id}>
      <Group justify="space-between" align="start" mb="sm" gap="xs">
        <div>
          <Title order={2} fz="md" id={id}>
            {title}
          </Title>
          {note && (
            <Text size="xs" c="dimmed">
              {note}
            </Text>
          )}
        </div>
        {tools}
      </Group>
      {children}
    </Paper>
  );
}

/** Sections side by side, where there is room. With `lead`, the first is the wider. */
export function Columns({ lead, children }: { lead?: boolean; children: ReactNode }): ReactNode {
  return (
    <div className="columns" data-lead={lead}>
      {children}
    </div>
  );
}

/** `alone` is for one that is not within a section. */
export function Empty({ alone, children }: { alone?: boolean; children: ReactNode }): ReactNode {
  return (
    <Text c="dimmed" size="sm" ta="center" py="xl" className={alone ? 'card' : undefined}>
      {children}
    </Text>
  );
}

export function Aside({ children }: { children: ReactNode }): ReactNode {
  return <div className="aside">{children}</div>;
}
