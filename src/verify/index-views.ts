/** The rows of one entity that storage should still hold. `r` is the entity's table. */
export interface View {
  from: string;
  where?: string;
  /** The chain's own name for the row, as the parts of `Expected.key`. */
  key: string;
  /** Absent where rows do not name their pallet. */
  pallet?: string;
  /** Further fields. One that has a column's name stands in for that column. */
  fields?: Record<string, string>;
}

// A row that hangs on an ended one gets a key that the chain cannot have.
const ASSET = `a.pallet, a.local_id, CASE WHEN a.destroyed THEN 'destroyed' END`;
const COLLECTION = `c.pallet, c.local_id, CASE WHEN c.destroyed THEN 'destroyed' END`;
const TOKEN = `${COLLECTION}, t.local_id, CASE WHEN t.burned THEN 'burned' END`;
const PAYMENT = 'p.sender_id, p.beneficiary_id, p.local_id';

const OF_COLLECTION = 'LEFT JOIN collections c ON c.id = r.collection_id';
const OF_TOKEN = 'LEFT JOIN tokens t ON t.id = r.token_id LEFT JOIN collections c ON c.id = t.collection_id';
const OF_PAYMENT = 'LEFT JOIN payments p ON p.id = r.payment_id';
const OF_PROPOSAL = 'LEFT JOIN proposals p ON p.id = r.proposal_id';

const PAID_OUT = `('RELEASED', 'COMPLETED', 'RESOLVED', 'FINISHED')`;
/** A payment with an id stays in storage once it is paid out. One that is keyed by its pair does not, nor a direct one. */
const PAYMENT_IS_STORED = `p.direct IS NOT TRUE AND p.gone_block IS NULL
  AND p.status NOT IN ('CANCELLED', 'REFUNDED', 'SUPERSEDED')
  AND (p.local_id IS NOT NULL OR p.status NOT IN ${PAID_OUT})`;

const asset = (column: string): string => `(SELECT pallet || '/' || local_id FROM assets WHERE id = r.${column})`;
const position = (partition: string, order: string): string =>
  `row_number() OVER (PARTITION BY ${partition} ORDER BY ${order}) - 1`;

/** What each account has of each token by its history alone, and whom the token's last change names. */
const HISTORY_BALANCES = `(
  SELECT token_id, account, sum(side.amount) AS amount, max(h.id) AS id, max(last_to) AS last_to
  FROM (SELECT *, first_value(to_id) OVER (PARTITION BY token_id ORDER BY id DESC) AS last_to FROM ownership_changes) h,
    LATERAL (VALUES (h.to_id, h.amount), (h.from_id, -h.amount)) side (account, amount)
  WHERE account IS NOT NULL GROUP BY token_id, account)`;

export const VIEWS = {
  Community: {
    from: 'communities r',
    where: `r.status <> 'GONE'`,
    key: 'r.id',
    fields: {
      votingAsset: asset('voting_asset_id'),
      governanceToken: asset('governance_token_id'),
      rankTotal: '(SELECT coalesce(sum(rank), 0) FROM memberships WHERE community_id = r.id AND active)',
    },
  },
  CommunityLocation: {
    from: 'community_locations r',
    key: `r.community_id, ${position('r.community_id', 'length(r.id), r.id')}`,
  },
  Membership: {
    from: `memberships r ${OF_TOKEN}`,
    where: 'r.active',
    key: 'r.community_id, r.local_id',
    fields: { token: `nullif(concat_ws('/', ${TOKEN}), '')` },
  },
  Proposal: {
    from: 'proposals r',
    // The 2023 design has no referenda, so no enactment task, and stores only its queue.
    where: `r.enactment_task IS NOT NULL AND r.status <> 'GONE' OR r.queued`,
    key: `CASE WHEN r.enactment_task IS NOT NULL THEN r.local_id
      ELSE concat_ws('/', r.community_id, 'queue', ${position('r.community_id', 'r.id')}) END`,
  },
  ProposalDeposit: {
    from: `proposal_deposits r ${OF_PROPOSAL}`,
    where: `r.status = 'HELD'`,
    key: 'p.local_id, r.kind',
  },
  Vote: {
    from: `votes r ${OF_PROPOSAL}`,
    where: 'r.active',
    key: 'p.local_id, coalesce(r.membership_local_id, r.voter_id)',
    fields: { asset: asset('asset_id') },
  },
  Payment: {
    from: 'payments r JOIN payments p USING (id)',
    where: PAYMENT_IS_STORED,
    key: PAYMENT,
    fields: {
      asset: asset('asset_id'),
      status: `CASE WHEN r.status IN ${PAID_OUT} THEN 'FINISHED' ELSE r.status::text END`,
    },
  },
  PaymentFee: {
    from: `payment_fees r ${OF_PAYMENT}`,
    where: `p.id IS NULL OR ${PAYMENT_IS_STORED}`,
    key: `${PAYMENT}, r.payer, ${position('r.payment_id, r.payer', 'length(r.id), r.id')}`,
  },
  RefundSchedule: {
    from: `refund_schedules r ${OF_PAYMENT}`,
    where: `r.status = 'PENDING' OR r.status = 'FAILED' AND p.status = 'REFUND_REQUESTED'`,
    key: PAYMENT,
  },
  Asset: {
    from: 'assets r',
    // orml-tokens does not create a currency, so one with no supply is as good as absent.
    where: `NOT r.destroyed AND r.status <> 'ABSENT'
      AND (r.supply <> 0 OR r.owner_id IS NOT NULL OR r.minimum_balance IS NOT NULL)`,
    key: 'r.pallet, r.local_id',
    pallet: 'r.pallet',
  },
  Balance: {
    from: 'balances r LEFT JOIN assets a ON a.id = r.asset_id',
    // A treasury's movements also claim a balance, and that its asset exists.
    where: `r.free <> 0 OR r.held <> 0 OR r.frozen <> 0 OR r.status <> 'LIQUID'
      OR r.received <> r.spent OR r.received <> 0 AND a.status = 'ABSENT'`,
    key: `${ASSET}, r.account_id`,
    pallet: 'a.pallet',
    fields: { receivedLessSpent: 'r.received - r.spent' },
  },
  Collection: {
    from: 'collections r',
    where: 'NOT r.destroyed',
    key: 'r.pallet, r.local_id',
    pallet: 'r.pallet',
    fields: { asset: asset('asset_id') },
  },
  Token: {
    from: `tokens r ${OF_COLLECTION}`,
    where: 'NOT r.burned',
    key: `${COLLECTION}, r.local_id`,
    pallet: 'c.pallet',
    fields: { priceAsset: asset('price_asset_id') },
  },
  Holding: {
    from: `holdings r LEFT JOIN tokens t ON t.id = r.token_id ${OF_COLLECTION}`,
    key: `${TOKEN}, r.account_id`,
    pallet: 'c.pallet',
  },
  OwnershipChange: {
    from: `${HISTORY_BALANCES} r ${OF_TOKEN}`,
    where: 'r.amount <> 0',
    key: `${TOKEN}, r.account`,
    pallet: 'c.pallet',
  },
  Approval: {
    from: `approvals r LEFT JOIN tokens t ON t.id = r.token_id ${OF_COLLECTION}`,
    // A fungible asset has no tokens, so only the row's id keeps the token id that an approval of an amount names.
    key: `r.pallet, c.local_id, CASE WHEN c.destroyed THEN 'destroyed' END,
      t.local_id, CASE WHEN t.burned THEN 'burned' END,
      CASE WHEN r.token_id IS NULL AND c.asset_id IS NOT NULL AND r.amount IS NOT NULL
        THEN split_part(substr(r.id, length(c.id) + 2), '-', 1) END,
      r.owner_id, r.operator_id`,
    pallet: 'r.pallet',
  },
  Attribute: {
    from: `attributes r LEFT JOIN tokens t ON t.id = r.token_id ${OF_COLLECTION}`,
    key: `${COLLECTION}, nullif(substr(r.subject, length(r.collection_id) + 2), ''), r.namespace, r.account_id, r.key_raw`,
    pallet: 'c.pallet',
    fields: { token: `t.local_id || CASE WHEN t.burned THEN '/burned' ELSE '' END`, keyText: 'r.key' },
  },
  Listing: {
    from: `listings r ${OF_TOKEN}`,
    where: 'r.active',
    key: TOKEN,
    fields: {
      priceAsset: asset('price_asset_id'),
      inventory: '(SELECT local_id FROM collections WHERE id = r.inventory_id)',
    },
  },
  Order: { from: 'orders r', where: `r.status <> 'GONE'`, key: 'r.local_id' },
  OrderItem: {
    from: `order_items r LEFT JOIN orders o ON o.id = r.order_id ${OF_TOKEN} ${OF_PAYMENT}`,
    where: `o.status IS DISTINCT FROM 'GONE'`,
    // Its token may have been burned before the start block, so only its id names the item.
    key: 'o.local_id, substr(r.id, length(r.order_id) + 2)',
    fields: { token: `c.local_id || '-' || t.local_id`, payment: 'p.local_id' },
  },
} satisfies Record<string, View>;

export type EntityName = keyof typeof VIEWS;
