import type { PaymentStatus, ProposalStatus } from '@generated/operations';

const PROPOSAL_GROUPS = {
  open: ['SUBMITTED', 'DECIDING', 'CONFIRMING'],
  approved: ['APPROVED'],
  notApproved: ['REJECTED', 'TIMED_OUT', 'CANCELLED', 'KILLED', 'GONE'],
} satisfies Record<string, ProposalStatus[]>;

/** Each status is in one group. */
export const PAYMENT_GROUPS = {
  paidOut: ['RELEASED', 'COMPLETED', 'FINISHED'],
  inEscrow: ['CREATED', 'REFUND_REQUESTED', 'DISPUTED'],
  requested: ['REQUESTED'],
  resolved: ['RESOLVED'],
  refunded: ['REFUNDED'],
  cancelled: ['CANCELLED', 'SUPERSEDED', 'GONE'],
} satisfies Record<string, PaymentStatus[]>;

export const PROPOSAL_FILTERS = { all: Object.values(PROPOSAL_GROUPS).flat(), ...PROPOSAL_GROUPS };
export const PAYMENT_FILTERS = { all: Object.values(PAYMENT_GROUPS).flat(), ...PAYMENT_GROUPS };
