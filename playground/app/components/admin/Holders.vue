<script setup lang="ts">
import { nameOf } from '#shared/demo'

defineProps<{ roles: RoleSummary[] }>()
const { newsroom } = useRoute().params
const { write } = useRequests()

function revoke(accountId: string, roleId: string): Promise<boolean> {
  return write($fetch(`/api/${newsroom}/admin/holders`, { method: 'DELETE', query: { accountId, roleId } }))
}
</script>

<template>
  <dl class="holders">
    <div
      v-for="role in roles"
      :key="role.id"
    >
      <dt>{{ role.name }}</dt>
      <dd
        v-for="{ subjectId, expiresAt } in role.holders"
        :key="subjectId"
        class="chip"
      >
        {{ nameOf(subjectId) }}
        <small v-if="expiresAt">until <ShortTime :at="expiresAt" /></small>
        <button
          v-can="can.account({ id: subjectId }).update"
          :aria-label="`Take ${role.name} from ${nameOf(subjectId)}`"
          @click="revoke(subjectId, role.id)"
        >
          ×
        </button>
      </dd>
      <dd v-if="!role.holders.length">
        <small>Nobody</small>
      </dd>
    </div>
  </dl>
</template>
