import type { FeedEntry } from '../../model/tables.js';
import type { BlockClocks } from '../request/clocks.js';
import { type FeedPosition, printCursor } from './cursor.js';

export type ChangeKind = FeedEntry[2] | 'REVERT' | 'PROGRESS';

/** What one message of a subscription tells. A REVERT and a PROGRESS have no entity, id or time. */
export interface Change {
  kind: ChangeKind;
  blockNumber: number;
  /** Where a subscriber stands once it has this change. */
  position: FeedPosition;
  cursor: string;
  entity?: string;
  id?: string;
  timestamp?: Date;
  /** The rows that it concerns. Read when a filter first needs them. */
  tags?: string[];
}

/** What a message of `newBlock` tells. */
export type NewBlock = BlockClocks & { blockNumber: number };

export function notice(kind: 'REVERT' | 'PROGRESS', blockNumber: number, position: FeedPosition): Change {
  return { kind, blockNumber, position, cursor: printCursor(position) };
}

/** The block after which the row was as the change shows it. */
export const heightOfRow = ({ kind, blockNumber }: Change): number =>
  kind === 'DELETE' ? blockNumber - 1 : blockNumber;
