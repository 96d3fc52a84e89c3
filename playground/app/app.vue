<script setup lang="ts">
useHead({ titleTemplate: title => `${title} · The Newsroom` })

// Another tab may have signed in, or an admin may have changed a role.
const newsroom = useNewsroom()
onMounted(() => window.addEventListener('focus', newsroom.sync))
onUnmounted(() => window.removeEventListener('focus', newsroom.sync))
</script>

<template>
  <NuxtLayout>
    <NuxtPage />
  </NuxtLayout>
</template>
