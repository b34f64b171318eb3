import { Progress } from '@mantine/core';
import type { ReactNode } from 'react';
import { useAddress } from '../frame/address.js';
import { syncState, useStatus } from '../frame/status.js';
import { Facts } from '../parts/facts.js';
import { Section } from '../parts/section.js';
import { Status } from '../parts/values.js';
import { counted, whole } from '../text/numbers.js';
import { dateAndTime } from '../text/times.js';

export function Sync(): ReactNode {
  const { _metadata: index, moment } = useStatus();
  const { block } = useAddress();
  if (!index) return null;
  const [start, height, target] = [index.startHeight ?? 0, index.lastProcessedHeight ?? 0, index.targetHeight ?? 0];
  const behind = Math.max(target - height, 0);
  return (
    <Section title="Sync status" tools={<Status is={syncState(index)} />}>
      {behind > 0 && (
        <Progress aria-label="Blocks indexed" value={(100 * (height - start)) / (target - start)} mb="xs" />
      )}
      <Facts
        of={{
          Indexed: `Blocks ${whole(start)} to ${whole(height)}${behind > 0 ? `, with ${counted(behind, 'block')} to go` : ''}`,
          Final:
            (index.finalizedHeight ?? height) < height &&
            `Up to block ${whole(index.finalizedHeight ?? 0)}. A fork may undo later ones.`,
          'Chain time': !block && moment?.time && `${dateAndTime(moment.time)} UTC`,
          'Relay block': !block && index.relayBlock !== null && whole(index.relayBlock),
          Runtime: index.specName,
          'Unmapped events': !!index.unknownEvents && whole(index.unknownEvents),
        }}
      />
    </Section>
  );
}
