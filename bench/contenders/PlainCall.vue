<script setup lang="ts">
import { ME } from '../inputs.ts'
import type { Row } from '../inputs.ts'

defineProps<{ rows: Row[] }>()
const can = (row: Row): boolean => !row.locked && row.authorId === ME.id
</script>

<template>
  <template
    v-for="(row, i) in rows"
    :key="i"
  >
    <b v-if="can(row)" />
  </template>
</template>
