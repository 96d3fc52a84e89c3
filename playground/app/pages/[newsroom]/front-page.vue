<script setup lang="ts">
useHead({ title: 'Front page' })

const { newsroom } = useRoute().params
const { data: headlines, error } = await useFetch(`/api/${newsroom}/headlines`)
</script>

<template>
  <div class="stack">
    <h1>Front page</h1>
    <article
      v-for="{ id, title, summary } in headlines"
      :key="id"
      class="card headline"
    >
      <h2>{{ title }}</h2>
      <p>{{ summary }}</p>
    </article>
    <p
      v-if="!headlines?.length"
      class="card"
    >
      {{ error ? 'The headlines could not be loaded.' : 'Nothing has been published yet.' }}
    </p>
    <small>This page is cached for everybody, so the server renders it as a guest. Your own menu follows.</small>
  </div>
</template>
