<script setup lang="ts">
import { demoAccounts, demoPassword } from '#shared/demo'

useHead({ title: 'Sign in' })
const { signIn } = useAccount()
</script>

<template>
  <section class="card notice">
    <h1>Sign in</h1>
    <p>Two newsrooms share this app. The same person can have a different role in each.</p>
    <button
      v-for="{ id, name, about } in demoAccounts"
      :key="id"
      class="account"
      @click="signIn(id, demoPassword)"
    >
      <strong>Sign in as {{ name }}</strong>
      <small>{{ about }}</small>
    </button>
  </section>
</template>
