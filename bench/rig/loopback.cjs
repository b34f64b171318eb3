// Preloaded into the peers, which listen on every interface and have no setting for it.
const { Server } = require('node:net');

const { listen } = Server.prototype;
Server.prototype.listen = function (where, ...rest) {
  const port = Number((typeof where === 'object' ? where.port : where) ?? 0);
  return listen.call(
    this,
    port,
    '127.0.0.1',
    rest.find((argument) => typeof argument === 'function'),
  );
};
