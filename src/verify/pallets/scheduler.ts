import type { Pallet } from '../../chain/runtime/pallet.js';
import type { Runtime } from '../../chain/runtime/runtime.js';
import type { Clock } from '../../model/entities.js';
import type { ChainState } from '../chain-state.js';
import { withStorage } from './recognise.js';

export function schedulerPallet(runtime: Runtime): Pallet | undefined {
  return withStorage(runtime, 'Agenda', 'Lookup')[0];
}

/**
 * Whose blocks the scheduler counts, and with it refunds and proposals, which set their timers there.
 * Undefined where storage cannot tell: the scheduler is behind with its work, or both clocks show the same number.
 */
export async function schedulerClock(state: ChainState): Promise<Clock | undefined> {
  const scheduler = schedulerPallet(state.runtime);
  // An older scheduler stores its position only while it is behind.
  if (!scheduler?.hasEvents('AgendaIncomplete')) return undefined;
  const [parachain] = withStorage(state.runtime, 'LastRelayChainBlockNumber');
  const [nextAgenda, relayBlock] = await Promise.all([
    state.get<number>(scheduler, 'IncompleteSince'),
    // The scheduler runs before its block brings a new relay number.
    state.getAtParent<number>(parachain, 'LastRelayChainBlockNumber'),
  ]);
  if (nextAgenda === undefined) return undefined;
  const isLocal = nextAgenda - 1 === state.block.height;
  const isRelay = nextAgenda - 1 === relayBlock;
  if (isLocal === isRelay) return undefined;
  return isLocal ? 'LOCAL' : 'RELAY';
}
