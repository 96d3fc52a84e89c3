<script setup lang="ts">
defineProps<{ rows: object[] }>()
</script>

<template>
  <template
    v-for="(row, i) in rows"
    :key="i"
  >
    <b v-can="can.post(row).update" />
  </template>
</template>
