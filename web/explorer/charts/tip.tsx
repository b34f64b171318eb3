import { ColorSwatch, Group, Paper, Text } from '@mantine/core';
import type { ReactNode } from 'react';

export interface Line {
  label: string;
  colour: string;
  value: ReactNode;
}

/** A chart's shapes are drawn from floats. This gives the exact values. */
export function Tip({ title, lines }: { title: string; lines: Line[] }): ReactNode {
  return (
    <Paper withBorder shadow="md" p="xs" fz="xs" role="status">
      <Text inherit fw={600}>
        {title}
      </Text>
      {lines.map(({ label, colour, value }) => (
        <Group key={label} gap={6} wrap="nowrap">
          <ColorSwatch size={8} withShadow={false} color={`var(--mantine-color-${colour}-6)`} />
          {label}
          <Text inherit span ml="auto" pl="sm">
            {value}
          </Text>
        </Group>
      ))}
    </Paper>
  );
}
