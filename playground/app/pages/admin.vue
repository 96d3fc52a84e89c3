<script setup lang="ts">
definePageMeta({ can: 'admin.view' })
useHead({ title: 'Admin' })

const newsroom = useNewsroom()
const { check } = useAccess()
const { data } = await useFetch('/api/admin')

async function toggle(url: '/api/admin/grant' | '/api/admin/assignment', body: object, event: Event): Promise<void> {
  const box = event.target as HTMLInputElement
  const held = box.checked
  if (!await newsroom.send($fetch(url, { method: 'PUT', body: { ...body, held } }))) box.checked = !held
}
</script>

<template>
  <div class="stack">
    <h1>Who may do what</h1>
    <template v-if="data">
      <section class="card">
        <h2>Roles</h2>
        <p class="hint">
          Each role also has all that the one before it has. A change holds from the next request.
        </p>
        <table class="matrix">
          <thead>
            <tr>
              <td />
              <th
                v-for="role in data.roles"
                :key="role.id"
                scope="col"
              >
                {{ role.name }}
                <small
                  v-for="parent in role.inherits"
                  :key="parent"
                >+ {{ parent }}</small>
              </th>
            </tr>
          </thead>
          <tbody>
            <tr
              v-for="grant in data.grants"
              :key="grant"
            >
              <th scope="row">
                {{ grant }}
              </th>
              <td
                v-for="role in data.roles"
                :key="role.id"
              >
                <input
                  type="checkbox"
                  :aria-label="`${role.name}: ${grant}`"
                  :checked="role.grants.includes(grant)"
                  :disabled="!can.role(role).update"
                  :title="check('update', 'role', role).reason"
                  @change="toggle('/api/admin/grant', { roleId: role.id, grant }, $event)"
                >
              </td>
            </tr>
          </tbody>
        </table>
      </section>

      <section class="card">
        <h2>Accounts</h2>
        <table class="matrix">
          <thead>
            <tr>
              <td />
              <th
                v-for="role in data.roles"
                :key="role.id"
                scope="col"
              >
                {{ role.name }}
              </th>
            </tr>
          </thead>
          <tbody>
            <tr
              v-for="account in data.accounts"
              :key="account.id"
            >
              <th scope="row">
                {{ account.name }} account
                <small>{{ check('update', 'account', account).reason }}</small>
              </th>
              <td
                v-for="role in data.roles"
                :key="role.id"
              >
                <input
                  type="checkbox"
                  :aria-label="`${account.name} account: ${role.name} role`"
                  :checked="account.roles.includes(role.id)"
                  :disabled="!can.account(account).update"
                  @change="toggle('/api/admin/assignment', { accountId: account.id, roleId: role.id }, $event)"
                >
              </td>
            </tr>
          </tbody>
        </table>
      </section>
    </template>
    <p
      v-else
      class="card"
    >
      The roles could not be loaded.
    </p>
  </div>
</template>
