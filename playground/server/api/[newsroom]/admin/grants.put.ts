import { isDeepStrictEqual } from 'node:util'
import { z } from 'zod'
import { grants } from '~~/server/rules/grants'

const input = z.strictObject({ roleId: z.string(), grant: z.string(), held: z.boolean() })
const grantsByName = new Map(Object.entries(grants))

export default defineEventHandler(async (event) => {
  await authorize(event, 'update', 'role')
  const { roleId, grant, held } = await readValidatedBody(event, input.parse)
  const permission = grantsByName.get(grant)
  if (!permission) throw createError({ statusCode: 400, message: 'There is no such grant.' })

  const admin = await adminOf(event)
  const { roles } = await admin.listOwnRules()
  const role = roles.find(({ id }) => id === roleId)
  if (!role) throw createError({ statusCode: 404, message: 'This newsroom has no such role of its own.' })

  const others = role.permissions.filter(other => !isDeepStrictEqual(other, permission))
  const permissions = held ? [...others, permission] : others
  await admin.saveRole({ ...role, permissions }, { ifUnchanged: role }).catch(explainRefusal)
})
