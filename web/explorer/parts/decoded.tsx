import { fromBufferToBase58, getSs58AddressInfo } from '@polkadot-api/substrate-bindings';
import type { ReactNode } from 'react';
import { useStatus } from '../frame/status.js';
import { bytesOf, textIn } from '../text/bytes.js';
import { AccountLink } from './links.js';
import { ChainText } from './values.js';

/** An enum's value, as the API gives it. */
export interface Variant {
  type: string;
  value?: unknown;
}

export const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

export const isVariant = (value: unknown): value is Variant =>
  isRecord(value) &&
  typeof value.type === 'string' &&
  Object.keys(value).every((key) => key === 'type' || key === 'value');

export function PublicKey({ id }: { id: string }): ReactNode {
  const known = getSs58AddressInfo(useStatus().anyAccount?.nodes[0]?.address ?? '');
  const address = known.isValid ? fromBufferToBase58(known.ss58Format)(bytesOf(id)) : id;
  return <AccountLink to={{ id, address, treasuryOf: null }} />;
}

interface Props {
  value: unknown;
  /** The public keys among the value's 32-byte strings, which may also be hashes. */
  accounts?: string[];
  /** Draws the parts that the caller knows more about, and gives undefined for the rest. */
  special?: (value: unknown) => ReactNode;
}

/** Any decoded chain value, as a tree. */
export function Decoded({ value, accounts = [], special }: Props): ReactNode {
  const drawn = special?.(value);
  if (drawn !== undefined) return drawn;
  const nested = (part: unknown): ReactNode => <Decoded value={part} accounts={accounts} special={special} />;
  if (typeof value === 'string') {
    return accounts.includes(value) ? <PublicKey id={value} /> : <ChainText>{textIn(value) ?? value}</ChainText>;
  }
  if (typeof value !== 'object' || value === null) return JSON.stringify(value ?? null);
  if (isVariant(value)) {
    const { type, value: inner } = value;
    if (type === 'Id' && typeof inner === 'string' && /^0x[\da-f]{64}$/.test(inner)) return <PublicKey id={inner} />;
    return (
      <>
        <b>{type}</b> {inner !== undefined && nested(inner)}
      </>
    );
  }
  const entries = Object.entries(value);
  if (entries.length === 0) return <span className="aside">empty</span>;
  return (
    <ul className="decoded">
      {entries.map(([key, part]) => (
        <li key={key}>
          <span className="key">{key}</span> {nested(part)}
        </li>
      ))}
    </ul>
  );
}
