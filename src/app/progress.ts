import type { Position } from './output.js';
import { grouped } from '../cli/table.js';

/** The rate is taken over the recent past, since empty and busy stretches of a chain differ a thousandfold. */
const WINDOW_MS = 30_000;

export interface Progress extends Position {
  blocksPerSecond?: number;
  secondsLeft?: number;
}

export function progressMeter(now: () => number = () => performance.now()): (position: Position) => Progress {
  const samples: { at: number; height: number }[] = [];
  return ({ height, target }) => {
    const at = now();
    while (samples[1] && at - samples[1].at >= WINDOW_MS) samples.shift();
    const [oldest] = samples;
    samples.push({ at, height });
    if (!oldest || at === oldest.at || height <= oldest.height) return { height, target };
    const rate = ((height - oldest.height) * 1000) / (at - oldest.at);
    const secondsLeft = Math.ceil(Math.max(0, target - height) / rate);
    return { height, target, blocksPerSecond: Number(rate.toFixed(rate < 10 ? 1 : 0)), secondsLeft };
  };
}

export function progressLine({ height, target, blocksPerSecond, secondsLeft }: Progress): string {
  if (height >= target) return `Block ${grouped(height)} · up to date`;
  const position = `Block ${grouped(Math.max(0, height))} of ${grouped(target)}`;
  if (blocksPerSecond === undefined || secondsLeft === undefined) return position;
  return `${position} · ${grouped(blocksPerSecond)} blocks/s · ${duration(secondsLeft)} left`;
}

export function duration(seconds: number): string {
  const minutes = Math.floor(seconds / 60);
  const hours = Math.floor(minutes / 60);
  if (hours >= 24) return `${Math.floor(hours / 24)} d ${hours % 24} h`;
  if (hours > 0) return `${hours} h ${minutes % 60} min`;
  return minutes > 0 ? `${minutes} min ${seconds % 60} s` : `${seconds} s`;
}
