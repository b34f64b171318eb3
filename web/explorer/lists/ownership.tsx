import { Group, Progress, Stack } from '@mantine/core';
import type { ReactNode } from 'react';
import type {
  OwnershipChangeKind,
  OwnershipChangeRowFragment,
  PeriodFragment,
  TokenNameFragment,
} from '@generated/operations';
import { rowsOf } from '../api/rows.js';
import { AccountLink, PaymentLink, TokenLink } from '../parts/links.js';
import { Pager } from '../parts/pager.js';
import type { Page } from '../parts/pager.js';
import { Aside, Empty, Section } from '../parts/section.js';
import { Steps } from '../parts/steps.js';
import { Amount, When } from '../parts/values.js';
import { counted, whole } from '../text/numbers.js';
import { dateAndTime } from '../text/times.js';

const KINDS: Record<OwnershipChangeKind, [title: string, colour: string]> = {
  MINT: ['Minted', 'indigo'],
  TRANSFER: ['Transferred', 'blue'],
  SALE: ['Sold', 'teal'],
  BURN: ['Burned', 'red'],
  SNAPSHOT: ['Found in storage', 'gray'],
};

/** A bar for each period, on one axis of blocks that ends at `now`. */
export function Periods({ page, now }: { page: Page<PeriodFragment>; now: number }): ReactNode {
  const periods = rowsOf(page);
  const start = periods[0]?.fromBlock ?? now;
  const end = Math.max(start, ...periods.map(({ untilBlock }) => untilBlock ?? now));
  const share = (blocks: number): number => (100 * blocks) / (end - start + 1);
  return (
    <Section title="Ownership" note={periods.length > 0 && `Blocks ${whole(start)} to ${whole(end)}`}>
      {periods.length === 0 && <Empty>Nobody has held this token.</Empty>}
      <Stack role="list" gap="sm">
        {periods.map(({ id, account, from, until, fromBlock, untilBlock }) => (
          <div role="listitem" key={id}>
            <Group justify="space-between" gap="0 12px" mb={4}>
              <AccountLink to={account} />
              <Aside>{until ? `${dateAndTime(from)} to ${dateAndTime(until)}` : `Since ${dateAndTime(from)}`}</Aside>
            </Group>
            <Progress.Root size={10} aria-hidden>
              <Progress.Section value={share(fromBlock - start)} color="transparent" />
              <Progress.Section
                value={share((untilBlock ?? now) - fromBlock + 1)}
                color={until ? 'indigo.3' : 'indigo.6'}
                miw={4}
                bdrs="xl"
              />
            </Progress.Root>
          </div>
        ))}
      </Stack>
      <Pager name="periods" page={page} />
    </Section>
  );
}

/** With its token, where the list is not of one token. */
type Change = OwnershipChangeRowFragment & { token?: TokenNameFragment | null };

export function Changes({ page }: { page: Page<Change> }): ReactNode {
  const steps = rowsOf(page).map(
    ({ id, token, kind, amount, price, priceAsset, from, to, payment, timestamp, blockNumber }) => ({
      id,
      colour: KINDS[kind][1],
      title: (
        <>
          {KINDS[kind][0]} {token && <TokenLink to={token} />} {amount !== '1' && counted(amount, 'unit')}{' '}
          {price && (
            <>
              for <Amount of={price} asset={priceAsset} />
            </>
          )}
        </>
      ),
      detail: (
        <Group gap="0 12px" fz={13}>
          <When time={timestamp} block={blockNumber} />
          {from && (
            <span>
              from <AccountLink to={from} />
            </span>
          )}
          {to && (
            <span>
              to <AccountLink to={to} />
            </span>
          )}
          <PaymentLink to={payment} />
        </Group>
      ),
    }),
  );
  return (
    <Section title="History" note="Latest first">
      <Steps of={steps} />
      <Pager name="changes" page={page} />
    </Section>
  );
}
