// An archive node on loopback, for a recording or a generated chain. It counts calls and can delay its replies.
import { once } from 'node:events';
import { WebSocketServer } from 'ws';
import { replayMethods } from '../../dist/src/recording/replay-methods.js';
import { loadRecording } from '../../dist/src/recording/load.js';
import { replyTo } from '../../dist/src/rpc-server/protocol.js';
import { generatedMethods } from './generated.js';

const chain = JSON.parse(process.argv[2]);
const queries = chain.folder ? replayMethods(await loadRecording(chain.folder)) : generatedMethods(chain);
const head = queries.chain_getHeader();
/** Each has one notification, since the chain does not grow. */
const TOPICS = [
  ['chain_subscribeNewHeads', 'chain_newHead', head],
  ['chain_subscribeFinalizedHeads', 'chain_finalizedHead', head],
  ['state_subscribeRuntimeVersion', 'state_runtimeVersion', queries.state_getRuntimeVersion()],
];
const state = { calls: 0, latency: 0 };

function accept(socket) {
  const send = (text) => (state.latency ? setTimeout(() => socket.send(text), state.latency) : socket.send(text));
  const methods = {
    ...queries,
    chain_getHead: queries.chain_getBlockHash,
    state_getStorageAt: queries.state_getStorage,
    system_name: () => 'plaza-bench',
    system_version: () => '1.0.0',
    system_health: () => ({ peers: 1, isSyncing: false, shouldHavePeers: true }),
    rpc_methods: () => ({ methods: Object.keys(methods) }),
  };
  for (const [name, method, result] of TOPICS) {
    methods[name] = () => {
      const subscription = `${method}-${state.calls}`;
      queueMicrotask(() => send(JSON.stringify({ jsonrpc: '2.0', method, params: { subscription, result } })));
      return subscription;
    };
    methods[name.replace('subscribe', 'unsubscribe')] = () => true;
  }
  for (const [name, answer] of Object.entries(methods)) {
    methods[name] = (...params) => (state.calls++, answer(...params));
  }
  socket.on('error', () => socket.terminate());
  socket.on('message', (data) => {
    const reply = replyTo(data.toString(), methods);
    if (reply) send(reply);
  });
}

const server = new WebSocketServer({ host: '127.0.0.1', port: 0 }).on('connection', accept);
await once(server, 'listening');
process.on('message', (change) => process.send(Object.assign(state, change)));
process.on('disconnect', () => process.exit());
process.send({
  url: `ws://127.0.0.1:${server.address().port}`,
  genesisHash: queries.chain_getBlockHash(0),
  lastBlock: Math.ceil(Number(head.number) * Math.min(chain.share ?? 1, 1)),
});
