import type { Logger } from '../report/logger.js';

export const REAL_CHAIN_COMMAND = 'npm start -- --endpoint wss://rpc.kreivo.bloque.sh';
export const SAMPLE_QUERY =
  '{ activities(first: 3, orderBy: ID_DESC) { totalCount nodes { blockNumber pallet name } } }';

export interface Position {
  height: number;
  target: number;
}

/** All that a run shows: as text on a terminal, as JSON lines elsewhere. */
export interface Output {
  logger: Logger;
  demo(): void;
  serving(url: string): void;
  progress(position: Position): void;
  /** Shows the last position, and leaves the cursor on a fresh line. */
  close(): void;
}
