<script setup lang="ts">
import type { NuxtError } from '#app'

const { error } = defineProps<{ error: NuxtError }>()
useHead({ title: `Error ${error.status}` })
</script>

<template>
  <NuxtLayout>
    <section class="card notice">
      <small>Error {{ error.status }}</small>
      <template v-if="error.status === 403">
        <h1>This page is not open to you</h1>
        <p>None of your roles allows it. It opens by itself if you are given one that does.</p>
      </template>
      <h1 v-else>
        {{ error.message }}
      </h1>
    </section>
  </NuxtLayout>
</template>
