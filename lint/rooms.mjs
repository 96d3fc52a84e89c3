import { importRule, within } from './imports.mjs'

/** In an order of rooms, the files that lie directly in the folder. */
export const TOP = 'the files at the top'

function roomOf(path, folder, order) {
  const [first, ...rest] = path.slice(folder.length + 1).split('/')
  // An import of a room's index ends at the name of the room.
  return rest.length || order.includes(first) ? first : TOP
}

/** Inside a folder, a room imports only itself and the rooms that the table lists before it. */
export const rooms = importRule((table, { file, target, isLocal }) => {
  if (!isLocal) return
  for (const [folder, order] of Object.entries(table)) {
    if (!within(file, folder) || !within(target, folder)) continue
    const from = roomOf(file, folder, order)
    const to = roomOf(target, folder, order)
    const unlisted = [from, to].find(room => !order.includes(room))
    if (unlisted) return `The order of src/${folder} has no place for ${unlisted}. Add it to ROOMS in eslint.layers.mjs.`
    if (order.indexOf(to) > order.indexOf(from)) {
      return `In src/${folder}, ${from} may not import ${to}. Lowest first, the order is: ${order.join(', ')}.`
    }
  }
})
