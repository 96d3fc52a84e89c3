import { importRule, within } from './imports.mjs'

/** From outside a folder, only the files that the table lists for it are imported. */
export const doors = importRule((table, { file, target, isLocal }) => {
  if (!isLocal) return
  for (const [folder, names] of Object.entries(table)) {
    if (!within(target, folder) || within(file, folder)) continue
    const name = target.slice(folder.length + 1) || 'index'
    if (names.includes(name)) continue
    const files = names.map(door => `${door}.ts`).join(' or ')
    return `${target} is private to src/${folder}. Import it through that folder's ${files}.`
  }
})
