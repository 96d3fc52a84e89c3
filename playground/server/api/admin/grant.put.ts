import { isDeepStrictEqual } from 'node:util'
import { z } from 'zod'
import { grantNames, grants } from '../../roles'

const input = z.object({ roleId: z.string().min(1).max(64), grant: z.enum(grantNames), held: z.boolean() })

export default defineEventHandler(async (event) => {
  const { roleId, grant, held } = await readValidatedBody(event, input.parse)
  await authorize(event, 'update', 'role', { id: roleId })

  const role = await requireRole(roleId)
  const others = role.permissions.filter(permission => !isDeepStrictEqual(permission, grants[grant]))
  await engine.admin.saveRole({ ...role, permissions: held ? [...others, grants[grant]] : others })
})
