import { Badge } from '@mantine/core';
import type { ReactNode } from 'react';
import type { AssetNameFragment, Clock } from '@generated/operations';
import { useAddress } from '../frame/address.js';
import { useStatus } from '../frame/status.js';
import { BLOCK_NAMES, amountParts, words } from '../text/names.js';
import { counted, whole } from '../text/numbers.js';
import { dateAndTime, timeBetween } from '../text/times.js';

const COLOURS = Object.entries({
  teal: 'ACTIVE LIVE APPROVED SUCCEEDED RELEASED COMPLETED FINISHED EXECUTED AYE PASSING IN SYNCED',
  blue: 'SUBMITTED DECIDING CREATED SCHEDULED PENDING HELD',
  violet: 'CONFIRMING RESOLVED',
  orange: 'REFUND_REQUESTED DISPUTED FROZEN NOT_PASSING CATCHING_UP NOT_INDEXING OUT',
  red: 'REJECTED KILLED FAILED NOT_RUN BLOCKED OVERDUE SLASHED NAY',
});

export function colourOf(status: string): string {
  return COLOURS.find(([, statuses]) => statuses.split(' ').includes(status))?.[0] ?? 'gray';
}

export function Status({ is }: { is: string }): ReactNode {
  return (
    <Badge component="span" variant="light" color={colourOf(is)} tt="none" fz={12} fw={600} miw="max-content">
      {words(is)}
    </Badge>
  );
}

interface AmountProps {
  of: string | null;
  asset: AssetNameFragment | null;
  /** For an amount under its asset's name. A count of smallest units still says that it is one. */
  bare?: boolean;
}

export function Amount({ of, asset, bare }: AmountProps): ReactNode {
  if (of === null) return null;
  const [digits, unit] = amountParts(of, asset);
  return (
    <span className="amount">
      <span>{digits}</span> {!bare ? <bdi>{unit}</bdi> : asset?.decimals === null && <bdi>units</bdi>}
    </span>
  );
}

/** A time, and a link to this view as of its block. No view can be shown from before the index starts. */
export function When({ time, block }: { time?: string | null; block: number | null }): ReactNode {
  const { changed } = useAddress();
  const start = useStatus()._metadata?.startHeight ?? 0;
  if (block === null || block < start) return <span className="aside">Before the index starts</span>;
  return (
    <span className="when">
      {time && <time dateTime={time}>{dateAndTime(time)}</time>}{' '}
      <a href={changed({ block })} title={`Show this page as of block ${whole(block)}`}>
        #{whole(block)}
      </a>
    </span>
  );
}

interface CountdownProps {
  blocks: number;
  clock: Clock;
  /** The chain's time at the block that is shown, which need not be near the reader's. */
  now: string | null | undefined;
  until: string | null;
}

export function Countdown({ blocks, clock, now, until }: CountdownProps): ReactNode {
  if (blocks === 0) return clock === 'LOCAL' ? 'in this block' : 'now';
  const distance = counted(Math.abs(blocks), BLOCK_NAMES[clock]);
  const both = now && until ? `about ${timeBetween(now, until)} (${distance})` : distance;
  return blocks > 0 ? `in ${both}` : `${both} ago`;
}

/** Text from the chain. It becomes a link only if the whole of it is an http or https URL. */
export function ChainText({ children: text }: { children: string }): ReactNode {
  if (!/^https?:\/\/\S+$/i.test(text) || !URL.canParse(text)) return <bdi className="chain-text">{text}</bdi>;
  // The parsed form is shown, in which look-alike and invisible characters are spelt out.
  const { href } = new URL(text);
  return (
    <a className="link" href={href} target="_blank" rel="noopener noreferrer nofollow">
      {href}
    </a>
  );
}
