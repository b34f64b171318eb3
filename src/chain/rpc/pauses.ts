/** Waits that end within this time of each other share a timer. */
const GRAIN_MS = 10;

/** Waits for thousands of calls at once. Those that end together go out again in one batch. */
export class Pauses {
  private readonly running = new Map<number, { ended: Promise<void>; end(): void }>();

  constructor(private readonly signal: AbortSignal) {
    signal.addEventListener('abort', () => this.endAll(), { once: true });
  }

  async wait(ms: number): Promise<void> {
    this.signal.throwIfAborted();
    const deadline = Math.ceil((performance.now() + ms) / GRAIN_MS) * GRAIN_MS;
    await (this.running.get(deadline)?.ended ?? this.start(deadline));
    this.signal.throwIfAborted();
  }

  endAll(): void {
    for (const pause of this.running.values()) pause.end();
  }

  private start(deadline: number): Promise<void> {
    let end = (): void => undefined;
    const ended = new Promise<void>((resolve) => {
      const timer = setTimeout(() => end(), deadline - performance.now());
      end = () => {
        clearTimeout(timer);
        this.running.delete(deadline);
        resolve();
      };
    });
    this.running.set(deadline, { ended, end });
    return ended;
  }
}
