<script setup lang="ts">
definePageMeta({ can: 'admin.view' })
useHead({ title: 'Admin' })

// `live` follows this user's own rights. What others hold is ordinary data, which expires or which others change.
let timer: number | undefined
onMounted(() => timer = window.setInterval(() => refreshNuxtData(), 5000))
onUnmounted(() => window.clearInterval(timer))

const { newsroom } = useRoute().params
const { data: roles } = await useFetch(`/api/${newsroom}/admin/roles`)
</script>

<template>
  <div class="stack">
    <h1>Who may do what</h1>
    <div
      v-if="roles"
      class="columns"
    >
      <div class="stack">
        <section class="card">
          <h2>Holders</h2>
          <small>Sign in as somebody else in a private window, and watch it follow what you change here.</small>
          <AdminHolders :roles />
          <AdminAssignForm
            v-can="can.account.update"
            :roles
          />
        </section>
        <section class="card">
          <h2>Audit trail</h2>
          <AdminAuditTrail />
        </section>
      </div>
      <section class="card">
        <h2>Grants</h2>
        <small>A pale tick comes with an inherited role or a wider grant. Shared roles cannot be changed here.</small>
        <AdminGrants :roles />
      </section>
    </div>
    <p
      v-else
      class="card"
    >
      The roles could not be loaded.
    </p>
  </div>
</template>
