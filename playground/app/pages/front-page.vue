<script setup lang="ts">
useHead({ title: 'Front page' })
const { data: headlines } = await useFetch('/api/headlines')
</script>

<template>
  <div class="stack">
    <div class="toolbar">
      <h1>Front page</h1>
      <NuxtLink
        v-can="can.post.create"
        to="/"
      >Write the next story</NuxtLink>
      <NuxtLink
        v-cannot
        to="/login"
      >Staff sign-in</NuxtLink>
    </div>
    <div class="headlines">
      <article
        v-for="{ id, title, summary } in headlines"
        :key="id"
        class="card"
      >
        <h2>{{ title }}</h2>
        <p>{{ summary }}</p>
      </article>
    </div>
    <p class="hint">
      This page is cached for everybody, so the server renders it as a guest. Your own permissions arrive once it has loaded.
    </p>
  </div>
</template>
