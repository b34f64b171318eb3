import type { ChainEvent } from '../../chain/block.js';
import type { Variant } from '../../chain/values.js';
import type { Asset, Payment } from '../../model/entities.js';
import { argumentsOf } from '../engine/adapter.js';
import { enumName } from '../engine/columns.js';
import type { Scope } from '../engine/scope.js';
import { nativeAsset } from '../assets/native/state.js';
import { transfersBefore } from './currency.js';

interface Resolution {
  dispute_result: { percent_beneficiary: number; in_favor_of: Variant };
}

type Outcome = Pick<Payment, 'disputeWinner' | 'disputeWinnerPercent' | 'senderShare' | 'beneficiaryShare'>;

export function percentOf(amount: bigint, percent: number): bigint {
  return (amount * BigInt(Math.min(percent, 100))) / 100n;
}

/** Neither the event nor storage keeps a dispute's outcome. The call has it; failing that, the transfers show it. */
export function disputeOutcome(scope: Scope, event: ChainEvent, payment: Payment, asset: Asset): Outcome {
  const { amount, senderId, beneficiaryId, incentive } = payment;
  const result = argumentsOf<Resolution>(event, 'resolve_dispute')?.dispute_result;
  if (result) {
    const disputeWinner = enumName(result.in_favor_of, ['SENDER', 'BENEFICIARY']);
    // Despite its name, this is the winner's share, whoever wins.
    const won = percentOf(amount, result.percent_beneficiary);
    const senderShare = disputeWinner === 'SENDER' ? won : amount - won;
    return {
      disputeWinner,
      disputeWinnerPercent: result.percent_beneficiary,
      senderShare,
      beneficiaryShare: amount - senderShare,
    };
  }
  // The loser pays the incentive to the resolver, and then the sender's share returns. A zero amount has no event.
  const transfers = transfersBefore(scope, event, asset.localId === nativeAsset(scope.layout).localId);
  const last = transfers.at(-1);
  const returned = last?.from === beneficiaryId && last.to === senderId ? transfers.pop() : undefined;
  const forfeit = transfers.at(-1);
  const loser = forfeit && BigInt(forfeit.amount) === incentive ? forfeit.from : undefined;
  const senderShare = BigInt(returned?.amount ?? 0);
  const disputeWinner = loser === senderId ? 'BENEFICIARY' : loser === beneficiaryId ? 'SENDER' : null;
  return { disputeWinner, senderShare, beneficiaryShare: amount - senderShare };
}
