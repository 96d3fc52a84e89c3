// Loaded into the server that bench/live.ts measures.
process.on('SIGUSR2', () => {
  globalThis.gc()
  globalThis.gc()
  console.log(`memory ${JSON.stringify(process.memoryUsage())}`)
})
