import { Timeline } from '@mantine/core';
import type { ReactNode } from 'react';
import { Empty } from './section.js';

export interface Step {
  id: string;
  title: ReactNode;
  colour: string;
  detail: ReactNode;
}

export function Steps({ of }: { of: Step[] }): ReactNode {
  if (of.length === 0) return <Empty>The index has no history of this.</Empty>;
  return (
    <Timeline role="list" active={of.length} bulletSize={14} lineWidth={2} className="steps">
      {of.map(({ id, title, colour, detail }) => (
        <Timeline.Item role="listitem" key={id} title={title} color={colour}>
          {detail}
        </Timeline.Item>
      ))}
    </Timeline>
  );
}
