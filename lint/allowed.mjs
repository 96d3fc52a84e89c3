import { importRule, within } from './imports.mjs'

/** A folder imports only itself and what the table lists for it. */
export const allowed = importRule((table, { file, target, isLocal, isType }) => {
  const layer = Object.keys(table).find(folder => within(file, folder))
  if (!layer) return
  // Types of a package leave nothing behind, except in the core, whose declarations must stand alone too.
  if (isType && !isLocal && layer !== 'runtime/core') return
  if ([layer, ...table[layer]].some(prefix => within(target, prefix))) return
  return `src/${layer} may not import ${target}. It may import: ${table[layer].join(', ') || 'nothing'}.`
})
