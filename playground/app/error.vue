<script setup lang="ts">
import type { NuxtError } from '#app'

const { error } = defineProps<{ error: NuxtError }>()
useHead({ title: `${error.status} · The Newsroom` })

// Only the admin page is guarded, so this is the permission that a refused user is missing.
const { can } = useAccess()
watch(() => can.admin.view, allowed => allowed && error.status === 403 && clearError())
</script>

<template>
  <NuxtLayout>
    <section class="card notice">
      <p class="eyebrow">
        Error {{ error.status }}
      </p>
      <h1>{{ error.status === 403 ? 'This page is not open to you' : error.message }}</h1>
      <button
        class="primary"
        @click="clearError({ redirect: '/' })"
      >
        Back to the desk
      </button>
    </section>
  </NuxtLayout>
</template>
