import { Group, Text } from '@mantine/core';
import type { ReactNode } from 'react';
import type { MovementRowFragment, TreasuryBalanceFragment } from '@generated/operations';
import { rowsOf } from '../api/rows.js';
import { RANGES, useRange } from '../charts/range.js';
import { TimeBars } from '../charts/time-bars.js';
import { Choices } from '../parts/choices.js';
import { Totals } from '../parts/facts.js';
import { AccountLink, AssetLink, PaymentLink } from '../parts/links.js';
import { List } from '../parts/list.js';
import { Pager } from '../parts/pager.js';
import type { Page } from '../parts/pager.js';
import { Columns, Section } from '../parts/section.js';
import { Amount, Status, When } from '../parts/values.js';
import { assetName, words } from '../text/names.js';

interface Props {
  balances: Page<TreasuryBalanceFragment>;
  movements: Page<MovementRowFragment> | undefined;
}

export function Treasury({ balances, movements }: Props): ReactNode {
  const range = useRange();
  return (
    <>
      <Group justify="space-between" gap="xs">
        <Text size="xs" c="dimmed">
          Totals are for all indexed blocks. The opening balance counts as received, but not as income.
        </Text>
        <Choices name="range" of={RANGES} chosen={range.name} />
      </Group>
      <Columns>
        {rowsOf(balances).map((balance) => (
          <AssetFlow key={balance.id} {...balance} />
        ))}
      </Columns>
      <Pager name="assets" page={balances} size={4} />
      <Section title="Movements">
        <List
          name="movements"
          page={movements}
          empty="No money has moved."
          numeric={['Amount', 'When']}
          columns={{
            Movement: ({ direction, kind, payment }) => (
              <>
                <Status is={direction} /> {payment ? <PaymentLink to={payment} /> : words(kind)}
              </>
            ),
            'Other party': ({ counterparty }) => <AccountLink to={counterparty} />,
            Amount: ({ direction, amount, asset }) => (
              <>
                {direction === 'IN' ? '+' : '−'}
                <Amount of={amount} asset={asset} />
              </>
            ),
            When: ({ timestamp, blockNumber }) => <When time={timestamp} block={blockNumber} />,
          }}
        />
      </Section>
    </>
  );
}

function AssetFlow({ asset, free, held, received, spent }: TreasuryBalanceFragment): ReactNode {
  if (!asset) return null;
  const amount = (of: string | null): ReactNode => of && <Amount of={of} asset={asset} bare />;
  return (
    <Section title={<AssetLink to={asset} />}>
      <Totals
        of={{
          Free: amount(free),
          Held: held !== '0' && amount(held),
          Received: amount(received),
          Spent: amount(spent),
        }}
      />
      <TimeBars
        title={`Income and spending in ${assetName(asset)}`}
        asset={asset}
        series={[
          { label: 'Income', colour: 'teal', buckets: asset.income.timeSeries },
          { label: 'Spending', colour: 'orange', buckets: asset.spending.timeSeries },
        ]}
      />
    </Section>
  );
}
