/** What the scheduler's hook leaves in every block. `now` is on its clock. */
export function serviceAgendas(chain, now) {
  chain.put('Scheduler.IncompleteSince', [], now + 1);
}

/** Puts a call on the agenda. The task that it returns is for the functions below. */
export function schedule(chain, { when, name = undefined, origin, call }) {
  const agenda = chain.get('Scheduler.Agenda', [when]) ?? [];
  const address = [when, agenda.length];
  const entry = { maybe_id: name, priority: 63, call: { Inline: chain.encoder.call(call) }, origin };
  chain.put('Scheduler.Agenda', [when], [...agenda, entry]);
  if (name) chain.put('Scheduler.Lookup', [name], address);
  chain.emit('Scheduler.Scheduled', { when, index: agenda.length });
  return { address, name };
}

export function dispatch(chain, task, effects, error = undefined) {
  forget(chain, task);
  effects();
  chain.emit('Scheduler.Dispatched', { task: task.address, id: task.name, result: error ? { Err: error } : 'Ok' });
}

export function giveUp(chain, task) {
  chain.remove('Scheduler.Lookup', [task.name]);
  chain.emit('Scheduler.CallUnavailable', { task: task.address, id: task.name });
}

export function unschedule(chain, task) {
  forget(chain, task);
  chain.emit('Scheduler.Canceled', { when: task.address[0], index: task.address[1] });
}

function forget(chain, { address: [when, index], name }) {
  chain.put('Scheduler.Agenda', [when], chain.get('Scheduler.Agenda', [when]).with(index, undefined));
  if (name) chain.remove('Scheduler.Lookup', [name]);
}
