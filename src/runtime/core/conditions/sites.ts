import { inherited, readKey } from '../base/values'

const SITES = 12

/** The first field names that conditions read. It holds nothing else, and changes no answer. */
const names = new Set<string>()

/** The site that reads this name, or -1 if there is no name or no site left. */
export function siteOf(key: string | false): number {
  if (key && names.size < SITES) names.add(key)
  return [...names].indexOf(key as string)
}

/**
 * A JavaScript engine remembers where it found a name at each place in the source, and gives up on
 * a place that sees many names. So each name gets a line of its own.
 */
function peek(site: number, object: Record<string, unknown>, key: string): unknown {
  switch (site) {
    case 0: return key in inherited ? undefined : object[key]
    case 1: return key in inherited ? undefined : object[key]
    case 2: return key in inherited ? undefined : object[key]
    case 3: return key in inherited ? undefined : object[key]
    case 4: return key in inherited ? undefined : object[key]
    case 5: return key in inherited ? undefined : object[key]
    case 6: return key in inherited ? undefined : object[key]
    case 7: return key in inherited ? undefined : object[key]
    case 8: return key in inherited ? undefined : object[key]
    case 9: return key in inherited ? undefined : object[key]
    case 10: return key in inherited ? undefined : object[key]
    case 11: return key in inherited ? undefined : object[key]
  }
}

/** `readKey`, several times faster on a field that has a value. */
export const readAt = (site: number, object: object, key: string): unknown => peek(site, object as Record<string, unknown>, key) ?? readKey(object, key)
