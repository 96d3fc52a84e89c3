<script setup lang="ts">
import { demoAccounts } from '#shared/demo'

useHead({ title: 'Desk' })
const newsroom = useNewsroom()
</script>

<template>
  <div>
    <!-- A refused component is never set up, so it asks the API for nothing. -->
    <PostList v-can="can.post.read" />
    <section
      v-cannot
      class="card notice"
    >
      <p class="eyebrow">
        nuxt-can playground
      </p>
      <h1>The desk is for staff</h1>
      <p>Sign in, and watch the same rules change the buttons, the pages and the API. Anybody may read the <NuxtLink to="/front-page">front page</NuxtLink>.</p>
      <div class="accounts">
        <button
          v-for="{ id, name, about } in demoAccounts"
          :key="id"
          @click="newsroom.signIn(id)"
        >
          <strong>Sign in as {{ name }}</strong>
          <span class="hint">{{ about }}</span>
        </button>
      </div>
    </section>
  </div>
</template>
