import { holdsOf } from '~~/server/rules/holds'

const countHeld = ({ holds }: RoleSummary): number => Object.values(holds).filter(hold => hold !== 'no').length

// The route rule in nuxt.config.ts guards this.
export default defineEventHandler(async (event): Promise<RoleSummary[]> => {
  const admin = await adminOf(event)
  const roles = await admin.listRoles()
  const own = await admin.listOwnRules()
  const summaries = await Promise.all(roles.map(async role => ({
    id: role.id,
    name: role.name,
    isOwn: own.roles.some(({ id }) => id === role.id),
    holds: holdsOf(role, roles),
    // The first hundred. A larger newsroom would follow `next`.
    holders: (await admin.listHolders(role.id)).holders,
  })))
  return summaries.sort((a, b) => Number(a.isOwn) - Number(b.isOwn) || countHeld(a) - countHeld(b))
})
