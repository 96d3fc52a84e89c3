<script setup lang="ts">
import { demoAccounts } from '#shared/demo'

defineProps<{ roles: RoleSummary[] }>()
const { newsroom } = useRoute().params
const { can } = useAccess()
const { write } = useRequests()

const accounts = computed(() => demoAccounts.filter(account => can.account(account).update))
const terms = { 'A minute': 60, 'A day': 86_400, 'A month': 30 * 86_400, 'For good': undefined }
const body = reactive({ accountId: accounts.value[0]?.id, roleId: 'author', seconds: terms['A minute'] })

const assign = (): Promise<boolean> => write($fetch(`/api/${newsroom}/admin/holders`, { method: 'PUT', body }))
</script>

<template>
  <form
    class="assign"
    @submit.prevent="assign"
  >
    <label>Person <select
      v-model="body.accountId"
      required
    >
      <option
        v-for="{ id, name } in accounts"
        :key="id"
        :value="id"
      >{{ name }}</option>
    </select></label>
    <label>Role <select v-model="body.roleId">
      <option
        v-for="{ id, name } in roles"
        :key="id"
        :value="id"
      >{{ name }}</option>
    </select></label>
    <label>Lasts <select v-model="body.seconds">
      <option
        v-for="(seconds, label) in terms"
        :key="label"
        :value="seconds"
      >{{ label }}</option>
    </select></label>
    <button class="primary">
      Give role
    </button>
  </form>
</template>
