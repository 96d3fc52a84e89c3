<script setup lang="ts">
const { roles } = defineProps<{ roles: RoleSummary[] }>()
const { newsroom } = useRoute().params
const { write } = useRequests()

const grants = computed(() => Object.keys(roles[0]?.holds ?? {}))

function toggle(role: RoleSummary, grant: string): Promise<boolean> {
  const body = { roleId: role.id, grant, held: role.holds[grant] === 'no' }
  return write($fetch(`/api/${newsroom}/admin/grants`, { method: 'PUT', body }))
}
</script>

<template>
  <table>
    <thead>
      <tr>
        <td />
        <th
          v-for="role in roles"
          :key="role.id"
          scope="col"
        >
          {{ role.name }} <small>{{ role.isOwn ? 'ours' : 'shared' }}</small>
        </th>
      </tr>
    </thead>
    <tbody>
      <tr
        v-for="grant in grants"
        :key="grant"
      >
        <th scope="row">
          {{ grant }}
        </th>
        <td
          v-for="role in roles"
          :key="role.id"
        >
          <button
            role="checkbox"
            :class="role.holds[grant]"
            :aria-label="`${role.name}: ${grant}`"
            :aria-checked="role.holds[grant] !== 'no'"
            :disabled="!role.isOwn || !can.role.update || role.holds[grant] === 'included'"
            @click="toggle(role, grant)"
          />
        </td>
      </tr>
    </tbody>
  </table>
</template>
