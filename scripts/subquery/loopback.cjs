// Preloaded into SubQuery's programs, which listen on every interface and have no flag against it.
const { Server } = process.getBuiltinModule('node:net');

const { listen } = Server.prototype;
Server.prototype.listen = function (first, ...rest) {
  const address = typeof first === 'object' ? first : { port: Number(first) };
  return listen.call(this, { ...address, host: '127.0.0.1' }, ...rest.filter((given) => typeof given === 'function'));
};
