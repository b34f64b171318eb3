// An Express app with Plaza inside, and one more pallet. Run it with: node express-app.mjs [endpoint]
// @ts-check
import { once } from 'node:events';
import { createServer } from 'node:http';
import express from 'express';
import { mountApi, onEvent, startIndexer } from 'plaza';

const PALLET = 'Preimage';

/**
 * Each preimage on the chain, as an attribute of one collection: its key is the hash, and its value the bytes.
 * @type {import('plaza').Mapping}
 */
const preimages = {
  pallet: PALLET,
  events: {
    // The event names only the hash, so the bytes come from storage.
    Noted: onEvent({ hash: 'bytes' }, async ({ hash }, { storage }) => {
      /** @type {{ value: { len?: number, maybe_len?: number } } | undefined} */
      const status = await storage.get(PALLET, 'RequestStatusFor', hash);
      const length = status?.value.len ?? status?.value.maybe_len;
      /** @type {Uint8Array | undefined} */
      const bytes = length === undefined ? undefined : await storage.get(PALLET, 'PreimageFor', [hash, length]);
      return bytes && ((store) => savePreimage(store, hash, bytes));
    }),
    Cleared: onEvent(
      { hash: 'bytes' },
      ({ hash }) =>
        (store) =>
          store.remove('Attribute', `${PALLET}-${hash}`),
    ),
    Requested: onEvent({}, () => undefined),
  },
  async loadState({ storage }) {
    /** @type {{ keys: [[string, number]], value: Uint8Array }[]} */
    const stored = await storage.entries(PALLET, 'PreimageFor');
    return async (store) => {
      const counts = { tokenCount: 0n, burnedCount: 0n };
      await store.save('Collection', { id: PALLET, pallet: PALLET, frozen: false, destroyed: false, ...counts });
      for (const { id } of await store.find('Attribute', { collectionId: PALLET })) await store.remove('Attribute', id);
      for (const { keys, value } of stored) await savePreimage(store, keys[0][0], value);
    };
  },
};

/** @type {(store: import('plaza').MappingStore, hash: string, bytes: Uint8Array) => Promise<void>} */
const savePreimage = (store, hash, bytes) =>
  store.save('Attribute', {
    id: `${PALLET}-${hash}`,
    collectionId: PALLET,
    subject: PALLET,
    namespace: 'PALLET',
    keyRaw: hash,
    valueRaw: `0x${Buffer.from(bytes).toString('hex')}`,
  });

const stopping = Promise.race([once(process, 'SIGINT'), once(process, 'SIGTERM')]);
const indexer = await startIndexer({
  endpoints: process.argv.slice(2),
  databaseUrl: process.env.DATABASE_URL,
  // Its own, since an index that `plaza start` made lacks the mapping's rows.
  dataDir: process.env.DATABASE_URL ? undefined : '.plaza-example',
  mappings: [preimages],
});

const app = express();
const server = createServer(app);
app.get('/', (_request, response) => void response.send('My app. <a href="/plaza/">Explore the chain</a>'));
const api = await mountApi({ app, server, path: '/plaza', databaseUrl: indexer.databaseUrl });

try {
  await once(server.listen(Number(process.env.PORT ?? 3000), '127.0.0.1'), 'listening');
  const { port } = /** @type {import('node:net').AddressInfo} */ (server.address());
  console.log(`http://127.0.0.1:${port}/plaza/graphql`);
  await Promise.race([stopping, indexer.finished]);
} finally {
  await api.close();
  server.close();
  await indexer.close();
}
