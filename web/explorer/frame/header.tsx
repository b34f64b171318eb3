import { Container, Text } from '@mantine/core';
import type { ReactNode } from 'react';
import type { StatusQuery } from '@generated/operations';
import type { Connection } from '../api/live.js';
import { SearchBox } from '../parts/search-box.js';
import { words } from '../text/names.js';
import { whole } from '../text/numbers.js';
import { useAddress } from './address.js';
import { syncState } from './status.js';

/** Each link's label, its section, and the other sections that belong under it. */
const LINKS = [
  ['Overview', ''],
  ['Communities', 'communities'],
  ['Proposals', 'proposals'],
  ['Payments', 'payments'],
  ['Refunds', 'refunds'],
  ['Tokens', 'tokens', 'collections', 'assets'],
];

interface Props {
  index: StatusQuery['_metadata'] | undefined;
  connection: Connection;
}

export function Header({ index, connection }: Props): ReactNode {
  const { section, to, parameter } = useAddress();
  const sync = index ? syncState(index) : 'SYNCED';
  const state = connection === 'Live' && sync !== 'SYNCED' ? words(sync) : connection;
  return (
    <header>
      <Container size={1240} className="masthead">
        <a className="brand" href={to('')}>
          <svg viewBox="0 0 24 24" width="26" height="26" aria-hidden>
            <rect width="24" height="24" rx="6" fill="var(--mantine-primary-color-filled)" />
            <path d="M6.5 18v-6.5a5.5 5.5 0 0 1 11 0V18h-3v-6.5a2.5 2.5 0 0 0-5 0V18z" fill="#fff" />
          </svg>
          Plaza
        </a>
        <Text className="chain" size="sm" c="dimmed" truncate>
          {index?.chain}
        </Text>
        <SearchBox
          label="Search by address, name or id"
          text={section === 'search' ? (parameter('q') ?? '') : ''}
          leadsTo={(q) => to('search', '', { q })}
          hotkey="/"
        />
        <div className="connection" data-state={state}>
          <span role="status">{state}</span>
          {typeof index?.lastProcessedHeight === 'number' && <span>Block {whole(index.lastProcessedHeight)}</span>}
        </div>
        <nav aria-label="Sections">
          {LINKS.map(([label, ...sections]) => (
            <a key={label} href={to(sections[0] ?? '')} aria-current={sections.includes(section) ? 'page' : undefined}>
              {label}
            </a>
          ))}
        </nav>
      </Container>
    </header>
  );
}
