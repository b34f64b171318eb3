import type { Feed } from './feed.js';
import { printCursor } from './cursor.js';
import type { Position } from './cursor.js';

interface Group {
  end?: Position;
  finalized: boolean;
  members: Set<() => void>;
}

/** Subscribers with nothing to do. Most blocks are empty, so one read decides for all that stand at the same end. */
export class WaitingRoom {
  private readonly groups = new Map<string, Group>();

  /** Calls `resume` when something follows `end`, or with none at the next wake. Returns a way to call it sooner. */
  enter(end: Position | undefined, finalized: boolean, resume: () => void): () => void {
    const key = end ? `${finalized} ${printCursor(end)}` : '';
    const group = this.groups.get(key) ?? { end, finalized, members: new Set() };
    this.groups.set(key, group);
    group.members.add(resume);
    return () => {
      if (group.members.delete(resume) && group.members.size === 0) this.groups.delete(key);
      resume();
    };
  }

  wake(feed: Feed): void {
    for (const [key, group] of this.groups) {
      void hasNews(group, feed).then((isSo) => {
        if (!isSo || this.groups.get(key) !== group) return;
        this.groups.delete(key);
        for (const resume of group.members) resume();
        group.members.clear();
      });
    }
  }
}

/** A failure is news too. The subscribers ask for the same read, and know what to do about it. */
async function hasNews({ end, finalized }: Group, feed: Feed): Promise<boolean> {
  if (!end) return true;
  const step = await feed.after(end, finalized).catch(() => undefined);
  return typeof step !== 'object' || printCursor(step.end) !== printCursor(end);
}
