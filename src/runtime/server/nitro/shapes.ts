import { AccessError } from '../../core'

/** Guards rest on a few parts of Nitro that are not public. If one has changed, the server must not start without them. */
export function expectShapes(shapes: Record<string, boolean>): void {
  const changed = Object.keys(shapes).filter(name => !shapes[name])
  if (!changed.length) return
  throw new AccessError('missing-setup', `This version of Nitro has changed ${changed.join(' and ')}, `
    + 'so routes cannot be guarded. Upgrade nuxt-can, or go back to the Nitro that you had.')
}
