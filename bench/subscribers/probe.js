// Loaded into `plaza start`, which it leaves alone until it is asked how much memory is in use.
process.on('message', () => {
  globalThis.gc();
  globalThis.gc();
  process.send(process.memoryUsage());
});
process.channel.unref();
