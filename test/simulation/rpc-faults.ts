import { EVENTS_KEY } from '../../src/chain/events.js';

const refusal = (code, message) => JSON.stringify({ jsonrpc: '2.0', id: null, error: { code, message } });
const readsEvents = ({ method, params }) => method === 'state_queryStorageAt' && params[0].includes(EVENTS_KEY);
const mustExist = (request) => request.method.startsWith('chain_get') || readsEvents(request);

/** A fault that puts `result(request)` in place of the answers to some calls. */
const replacing = (isChosen, result) => (text, reply, socket) => {
  const chosen = [JSON.parse(text)].flat().filter(isChosen);
  const replaced = (one) => {
    const request = chosen.find(({ id }) => id === one.id);
    return request ? { jsonrpc: '2.0', id: one.id, result: result(request) } : one;
  };
  const replies = JSON.parse(reply());
  socket.send(JSON.stringify(replies.map?.(replaced) ?? replaced(replies)));
};

/** Each takes one message, the node's `reply(lag)` to it, and the socket. */
const FAULTS = {
  drop: (_text, _reply, socket) => socket.terminate(),
  silence: (_text, _reply, socket) => socket.removeAllListeners('message'),
  webPage: (_text, _reply, socket) => socket.send('<html><body>502 Bad Gateway</body></html>'),
  busy: (_text, _reply, socket) => socket.send(refusal(-32009, 'Server is busy, try again later')),
  noBatches: (text, reply, socket) =>
    socket.send(text.startsWith('[') ? refusal(-32011, 'The batch response was too large') : reply()),
  lag: (_text, reply, socket) => socket.send(reply(3)),
  lateAndReversed(_text, reply, socket) {
    const replies = JSON.parse(reply());
    setTimeout(() => socket.send(JSON.stringify(replies.reverse?.() ?? replies)), 30);
  },
  nulls: replacing(mustExist, () => null),
  emptyState: replacing(readsEvents, ({ params: [keys, block] }) => [
    { block, changes: keys.map((key) => [key, null]) },
  ]),
};

export const FAULT_NAMES = Object.keys(FAULTS);

/** Has a forking node do something at each of its next messages, and then answer well again. */
export function scripted(node) {
  const script = [];
  node.answer = (text, socket) => {
    const step = script.shift();
    const reply = (lag) => node.reply(text, lag);
    if (FAULTS[step]) return FAULTS[step](text, reply, socket);
    step?.();
    socket.send(reply(0));
  };
  const after = (messages, ...steps) => script.push(...Array(messages), ...steps);
  return {
    misbehave: (fault, skipped, times) => after(skipped, ...Array(times).fill(fault)),
    /** Resolves once `action` has run, just before the node answers a message. */
    amid: (skipped, action) => new Promise((resolve) => after(skipped, () => resolve(action()))),
  };
}
