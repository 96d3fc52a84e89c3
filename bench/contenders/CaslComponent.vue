<script setup lang="ts">
import { Can } from '@casl/vue'

defineProps<{ rows: object[] }>()
</script>

<template>
  <template
    v-for="(row, i) in rows"
    :key="i"
  >
    <Can
      do="update"
      :on="row"
    >
      <b />
    </Can>
  </template>
</template>
