import { Group } from '@mantine/core';
import type { ReactNode } from 'react';
import type { ActivityRowFragment } from '@generated/operations';
import { rowsOf } from '../api/rows.js';
import { Decoded } from '../parts/decoded.js';
import { AccountLink, CommunityLink } from '../parts/links.js';
import type { ListProps } from '../parts/list.js';
import { Pager } from '../parts/pager.js';
import { Empty } from '../parts/section.js';
import { Status, When } from '../parts/values.js';
import { words } from '../text/names.js';

export function Feed({ name, page, size }: ListProps<ActivityRowFragment>): ReactNode {
  const events = rowsOf(page);
  return (
    <>
      {events.length === 0 && <Empty>No events.</Empty>}
      <ol className="feed">
        {events.map(({ id, pallet, name, fields, known, accounts, actor, community, timestamp, blockNumber }) => (
          <li key={id} data-id={id}>
            <details>
              <summary>
                {words(name)} <span className="aside">{pallet}</span> {!known && <Status is="UNMAPPED" />}
              </summary>
              <Decoded value={fields} accounts={accounts as string[]} />
            </details>
            <Group justify="space-between" gap="0 12px" fz={13}>
              {actor ? <AccountLink to={actor} /> : <CommunityLink to={community} />}
              <When time={timestamp} block={blockNumber} />
            </Group>
          </li>
        ))}
      </ol>
      <Pager name={name} page={page} size={size} />
    </>
  );
}
