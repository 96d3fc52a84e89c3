<script setup lang="ts">
const { newsroom } = useRoute().params
const { data: entries, error } = await useFetch(`/api/${newsroom}/admin/audit`)
</script>

<template>
  <ol
    v-if="entries?.length"
    class="audit"
  >
    <li
      v-for="{ id, at, text, expiresAt } in entries"
      :key="id"
    >
      <span>{{ text }}<template v-if="expiresAt"> until <ShortTime :at="expiresAt" /></template></span>
      <small><ShortTime :at /></small>
    </li>
  </ol>
  <small v-else>{{ error ? 'The audit trail could not be loaded.' : 'Nothing has changed yet.' }}</small>
</template>
