<script setup lang="ts">
const newsroom = useNewsroom()
</script>

<template>
  <div class="shell">
    <header class="masthead">
      <strong>The Newsroom</strong>
      <nav aria-label="Pages">
        <NuxtLink to="/">Desk</NuxtLink>
        <NuxtLink to="/front-page">Front page</NuxtLink>
        <NuxtLink
          v-can="can.admin.view"
          to="/admin"
        >Admin</NuxtLink>
      </nav>
      <AccountSwitcher />
    </header>

    <main><slot /></main>

    <aside>
      <PermissionTable />
      <ApiConsole />
    </aside>

    <p
      v-if="newsroom.problem"
      class="toast"
      role="alert"
    >
      {{ newsroom.problem }}
      <button @click="newsroom.problem = undefined">
        Dismiss
      </button>
    </p>
  </div>
</template>
