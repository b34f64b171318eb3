import type { Hex } from '../../chain/values.js';
import { codecOf } from '../metadata/build.js';
import { fail } from '../runtime/failure.js';
import type { State } from '../runtime/state.js';
import { StorageItem } from '../runtime/storage-item.js';
import { type Call, type Origin, variant } from '../runtime/values.js';
import { type Bounded, bytesOf, changeRequests } from './preimages.js';

export type TaskAddress = [when: number, index: number];

interface Task {
  maybe_id?: Hex;
  /** Lower runs first. */
  priority: number;
  call: Bounded;
  origin: Origin;
}

export const AGENDA = new StorageItem<[number], (Task | undefined)[]>('Scheduler', 'Agenda');
const TASK_NAMES = new StorageItem<[Hex], TaskAddress>('Scheduler', 'Lookup');

export function inline(pallet: string, name: string, args: object): Extract<Bounded, { type: 'Inline' }> {
  return variant('Inline', codecOf('RuntimeCall').enc(variant(pallet, variant(name, args))));
}

export function schedule(state: State, when: number, task: Task): TaskAddress {
  const agenda = state.get(AGENDA, [when]) ?? [];
  const address: TaskAddress = [when, agenda.length];
  state.set(AGENDA, [when], [...agenda, task]);
  if (task.maybe_id) state.set(TASK_NAMES, [task.maybe_id], address);
  state.emit('Scheduler', 'Scheduled', { when, index: agenda.length });
  changeRequests(state, task.call, 1);
  return address;
}

/** The slot stays as a hole, so that later tasks keep their addresses. */
export function cancel(state: State, [when, index]: TaskAddress): void {
  const agenda = state.get(AGENDA, [when]) ?? [];
  const task = agenda[index] ?? fail('Scheduler', 'NotFound');
  const rest = agenda.with(index, undefined);
  const length = rest.findLastIndex(Boolean) + 1;
  state.set(AGENDA, [when], length > 0 ? rest.slice(0, length) : undefined);
  if (task.maybe_id) state.set(TASK_NAMES, [task.maybe_id], undefined);
  state.emit('Scheduler', 'Canceled', { when, index });
}

export function cancelIfScheduled(state: State, name: Hex): void {
  const address = state.get(TASK_NAMES, [name]);
  if (address) cancel(state, address);
}

/** Runs the tasks that are due in this block. */
export function serviceAgenda(state: State): void {
  const when = state.height;
  const agenda = state.get(AGENDA, [when]) ?? [];
  const due = agenda.flatMap((task, index) => (task ? [{ ...task, index }] : []));
  due.sort((a, b) => a.priority - b.priority);
  state.set(AGENDA, [when], undefined);
  for (const { maybe_id: id, call, origin, index } of due) {
    if (id) state.set(TASK_NAMES, [id], undefined);
    const decoded = codecOf<Call>('RuntimeCall').dec(bytesOf(state, call));
    const error = state.transactional(() => state.dispatch(origin, decoded));
    state.emit('Scheduler', 'Dispatched', { task: [when, index], id, result: { success: !error, value: error } });
    changeRequests(state, call, -1);
  }
}
