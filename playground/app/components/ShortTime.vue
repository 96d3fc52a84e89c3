<script setup lang="ts">
defineProps<{ at: string }>()
const format: Intl.DateTimeFormatOptions = { day: 'numeric', month: 'short', hour: '2-digit', minute: '2-digit' }
</script>

<template>
  <NuxtTime
    v-bind="format"
    :datetime="at"
    locale="en-GB"
  />
</template>
