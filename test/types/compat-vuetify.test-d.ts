import { expectTypeOf } from 'vitest'
import { createApp } from 'vue'
import { PermissionAdapter, createPermissions, createPermissionsContext, createPermissionsPlugin, toChecker, usePermissions } from 'nuxt-can/compat/vuetify'
import type { ID, PermissionContext, PermissionTicket } from 'nuxt-can/compat/vuetify'

class Remote extends PermissionAdapter {
  can<Z extends PermissionTicket>(role: ID, action: string, subject: string, context: Record<string, unknown>, permissions: PermissionContext<Z>): boolean {
    return permissions.has(`${role}.${action}.${subject}`) && !context.offline
  }
}
// @ts-expect-error can() is missing
export class Empty extends PermissionAdapter {}

createApp({}).use(createPermissionsPlugin({
  adapter: new Remote(),
  permissions: { pilot: [[['fly', 'land'], 'plane'], ['fuel', ['plane', 'truck'], context => context.onGround]], 7: [['board', 'plane', false]] },
}))
// @ts-expect-error the subject is missing
createPermissions({ permissions: { pilot: [['fly']] } })
// @ts-expect-error not a condition
createPermissions({ permissions: { pilot: [['fly', 'plane', 'yes']] } })

const permissions = usePermissions()
permissions.register({ id: 'crew.open.door', value: context => context.altitude < 1 })
expectTypeOf(permissions.can(7, 'board', 'plane', { seat: 3 })).toBeBoolean()
expectTypeOf(permissions.batch(() => 1)).toBeNumber()
permissions.on('register:ticket', ticket => expectTypeOf(ticket).toEqualTypeOf<PermissionTicket>())
permissions.emit('landed', { late: true })
expectTypeOf(createPermissionsContext()[2]).toEqualTypeOf<PermissionContext>()

toChecker(permissions, { role: 'pilot', context: { onGround: true } })
toChecker(permissions, { role: null, context: plane => ({ onGround: plane.altitude === 0 }) })
