// Reads what is on the screen again. However busy the chain is, one round runs at a time, with a rest after it.

/** `time` is for what moves with empty blocks, of which the change feed says nothing. */
export type Reason = 'time' | 'change' | 'revert';

type Reader = (reasons: Set<Reason>) => Promise<unknown> | undefined;

const SHORTEST_REST_MS = 1000;
/** A slow server gets at least this many times as long to rest as it worked. */
const REST_FACTOR = 2;

const readers = new Set<Reader>();
let due = new Set<Reason>();
let isRunning = false;

async function run(): Promise<void> {
  if (isRunning) return;
  isRunning = true;
  while (due.size > 0 && !document.hidden) {
    const reasons = due;
    due = new Set();
    const started = performance.now();
    await Promise.allSettled([...readers].flatMap((read) => read(reasons) ?? []));
    const rest = Math.max(SHORTEST_REST_MS, REST_FACTOR * (performance.now() - started));
    await new Promise((resolve) => setTimeout(resolve, rest));
  }
  isRunning = false;
}

document.addEventListener('visibilitychange', () => void run());

export function requestRefresh(reason: Reason): void {
  due.add(reason);
  void run();
}

/** Returns the way to stop. */
export function onRefresh(reader: Reader): () => void {
  readers.add(reader);
  return () => void readers.delete(reader);
}
