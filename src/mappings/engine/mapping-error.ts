import type { Block, ChainEvent } from '../../chain/block.js';
import { messageOf, UserError } from '../../report/errors.js';

/** Says at which event, or with none at which block's end, an adapter or a handler failed. */
export function mappingError(block: Block, event: ChainEvent | undefined, error: unknown): UserError {
  if (error instanceof UserError) return error;
  const what = event ? `event ${event.index} (${event.pallet}.${event.name})` : 'the state';
  return new UserError(
    `Cannot map ${what} of block ${block.height}: ${messageOf(error)}.\n` +
      'Nothing of this block is indexed. Run the same command again; if it stops here again, this chain needs a newer Plaza.',
    { cause: error },
  );
}
