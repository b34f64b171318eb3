export const HELP = `Plaza indexes a Substrate chain into PostgreSQL and serves it over GraphQL.

Usage: plaza <command> [flags]

Commands
  start   index and serve
  index   index only
  serve   serve only

Flags
  --endpoint URL       a node: ws, wss, http or https. Repeat it for failover.
  --project FILE       a project.yaml with endpoints, blocks and pallets. Flags override it.
  --database-url URL   an existing PostgreSQL, 15 or later, instead of the embedded one
  --data-dir DIR       where the embedded PostgreSQL lives (default: a folder for each chain in ./.plaza)
  --port N             the API's port (default: 4000; 0 picks a free one)
  --host H             the API's address (default: 127.0.0.1)
  --from N             the first block
  --to N               the last block. "index" exits there; "start" goes on serving.
  --follow finalized   which blocks to follow (default: finalized)
  -h, --help           show this help
  -v, --version        show the version

With neither --endpoint nor --project, Plaza indexes its own simulated demo chain.
Flags that take a value have variables too: PLAZA_ENDPOINT, PLAZA_DATABASE_URL, and so on.

Example
  plaza start --endpoint wss://kreivo.io
`;
