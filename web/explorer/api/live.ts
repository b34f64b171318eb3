import { useEffect, useRef, useState } from 'react';
import { followChanges } from './changes.js';
import { requestRefresh } from './refresh.js';

export type Connection = 'Connecting' | 'Live' | 'Reconnecting';

const HEARTBEAT_MS = 5000;

/** Starts from the first cursor that it is given, which must be from before any view was read. */
export function useLiveUpdates(cursor: string | null | undefined): Connection {
  const [connection, setConnection] = useState<Connection>('Connecting');
  const isFollowing = useRef(false);

  useEffect(() => {
    if (!cursor || isFollowing.current) return;
    isFollowing.current = true;
    void followChanges(cursor, (isLive) => setConnection(isLive ? 'Live' : 'Reconnecting'));
  }, [cursor]);

  // Behind a proxy that passes no WebSockets, this is what keeps the page up to date.
  useEffect(() => {
    const timer = setInterval(() => requestRefresh(connection === 'Live' ? 'time' : 'change'), HEARTBEAT_MS);
    return () => clearInterval(timer);
  }, [connection]);

  return connection;
}
