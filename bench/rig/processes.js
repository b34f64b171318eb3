// What a process costs, from Linux's /proc.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';

const TICKS_A_SECOND = 100;
const KEPT_OUTPUT = 4000;
const running = new Set();

function read(pid, file) {
  try {
    return readFileSync(`/proc/${pid}/${file}`, 'utf8');
  } catch {
    return ''; // It has ended.
  }
}

/** The fields of /proc/PID/stat that follow the program's name. */
const stat = (pid) => read(pid, 'stat').split(') ')[1]?.split(' ').map(Number) ?? [];
const seconds = (ticks) => ticks.reduce((sum, each) => sum + each, 0) / TICKS_A_SECOND;

export const parentOf = (pid) => stat(pid)[1];

/** User and system time of a process, its threads, and all its descendants, running or ended. */
export function cpuSeconds(pid) {
  const children = read(pid, `task/${pid}/children`).split(' ').filter(Boolean);
  return children.reduce((sum, child) => sum + cpuSeconds(child), seconds(stat(pid).slice(11, 15)));
}

const cpuOfEndedChildren = () => seconds(stat(process.pid).slice(13, 15));
const peakMegabytes = (pid) => Number(/VmHWM:\s+(\d+)/.exec(read(pid, 'status'))?.[1] ?? 0) / 1024;

/** Starts Node on `args`. The CPU time in `ended` is right only if no other child ends meanwhile. */
export function launch({ args, cwd, env }) {
  const [began, cpuBefore] = [performance.now(), cpuOfEndedChildren()];
  const child = spawn(process.execPath, args, { cwd, env: { PATH: process.env.PATH, TZ: 'UTC', ...env } });
  running.add(child);
  let [output, megabytes] = ['', 0];
  for (const stream of [child.stdout, child.stderr]) {
    stream.on('data', (chunk) => (output = (output + chunk).slice(-KEPT_OUTPUT)));
  }
  const watch = setInterval(() => (megabytes = Math.max(megabytes, peakMegabytes(child.pid))), 50);
  const elapsed = () => (performance.now() - began) / 1000;
  const ended = once(child, 'close').then(([status]) => {
    clearInterval(watch);
    running.delete(child);
    return { status, seconds: elapsed(), cpu: cpuOfEndedChildren() - cpuBefore, megabytes };
  });
  return {
    pid: child.pid,
    ended,
    elapsed,
    isRunning: () => running.has(child),
    failure: (how = 'failed') => new Error(`node ${args.join(' ')} ${how}:\n${output}`),
    stop() {
      child.kill('SIGKILL');
      return ended;
    },
  };
}

process.on('exit', () => running.forEach((child) => child.kill('SIGKILL')));
