<script setup lang="ts">
const { newsroomId } = defineProps<{ newsroomId: string }>()
const { canVisit } = useAccess()

// The menu names no permission: each page's own guard decides.
const items = computed(() => [
  { label: 'Desk', to: `/${newsroomId}` },
  { label: 'Front page', to: `/${newsroomId}/front-page` },
  { label: 'Admin', to: `/${newsroomId}/admin` },
].filter(item => canVisit(item.to)))
</script>

<template>
  <nav aria-label="Pages">
    <NuxtLink
      v-for="{ label, to } in items"
      :key="to"
      :to
    >{{ label }}</NuxtLink>
  </nav>
</template>
