<script setup lang="ts">
import { useAbility } from '@casl/vue'

defineProps<{ rows: object[] }>()
const { can } = useAbility()
</script>

<template>
  <template
    v-for="(row, i) in rows"
    :key="i"
  >
    <b v-if="can('update', row)" />
  </template>
</template>
