type Task<T> = () => Promise<T>;

/** Runs up to `depth` tasks ahead of the consumer, and yields their results in order. */
export async function* inOrder<T>(tasks: Iterator<Task<T>> | AsyncIterator<Task<T>>, depth: number): AsyncGenerator<T> {
  // Each slot waits for the one before it to be filled, but not for its task to end.
  const slots: Promise<{ result: Promise<T> } | undefined>[] = [];
  let isClosed = false;

  async function fill(previous: Promise<unknown> | undefined): Promise<{ result: Promise<T> } | undefined> {
    await previous;
    const next = isClosed ? undefined : await tasks.next();
    return !next || next.done ? undefined : { result: thrownInTurn(next.value()) };
  }

  try {
    for (;;) {
      while (slots.length < depth) slots.push(thrownInTurn(fill(slots.at(-1))));
      const slot = await slots.shift();
      if (!slot) return;
      yield await slot.result;
    }
  } finally {
    isClosed = true;
  }
}

/** A failure must wait for the results before it, and is dropped if the consumer has left. */
function thrownInTurn<T>(promise: Promise<T>): Promise<T> {
  promise.catch(() => undefined);
  return promise;
}
