// What the subscribers ask for. What they should get is read from the tables, by SQL that the API does not use.
// `expectedOf` gives each subscriber's messages, as "block id".

export const WORKLOADS = [
  {
    name: 'each to every change with its whole row',
    query: `subscription ($fromBlock: Int) {
      message: changes(fromBlock: $fromBlock) { blockNumber id cursor kind entity row } }`,
    variablesOf: (count) => Array(count).fill({}),
    async expectedOf(variables, fromBlock, sql) {
      const blocks = await sql(
        `SELECT * FROM plaza_internal.feed WHERE block_number >= ${fromBlock} ORDER BY block_number, part`,
      );
      const all = blocks.flatMap(({ block_number, changes }) => changes.map(([, id]) => `${block_number} ${id}`));
      return variables.map(() => all);
    },
  },
  {
    name: "each to one account's payments with their relations",
    query: `subscription ($fromBlock: Int, $account: String!) {
      message: paymentChanged(fromBlock: $fromBlock, account: [$account]) {
        blockNumber id cursor kind node { status amount asset { symbol } sender { address } beneficiary { address } } } }`,
    async variablesOf(count, sql) {
      const senders = await sql('SELECT DISTINCT sender_id AS account FROM plaza.payments ORDER BY 1');
      return Array.from({ length: count }, (_, index) => senders[index % senders.length]);
    },
    async expectedOf(variables, fromBlock, sql) {
      const changed = await sql(`SELECT block_number, payment.id, sender_id, beneficiary_id
        FROM plaza_internal.feed, json_array_elements(changes) WITH ORDINALITY entry (change, place), plaza.payments payment
        WHERE block_number >= ${fromBlock} AND change ->> 0 = 'Payment' AND payment.id = change ->> 1
        ORDER BY block_number, part, place`);
      return variables.map(({ account }) =>
        changed
          .filter(({ sender_id, beneficiary_id }) => sender_id === account || beneficiary_id === account)
          .map(({ block_number, id }) => `${block_number} ${id}`),
      );
    },
  },
];

export const SIZES = { subscribers: 1000, blocks: 120, cycles: 10_000 };
