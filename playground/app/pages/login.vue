<script setup lang="ts">
import { demoAccounts, demoPassword } from '#shared/demo'

useHead({ title: 'Sign in' })
const newsroom = useNewsroom()
const route = useRoute()

const id = ref('admin')
const password = ref(demoPassword)

// Anybody can write a link with a redirect in it, so follow only a path in this app.
const { redirect } = route.query
const target = typeof redirect === 'string' && /^\/[\w-]/.test(redirect) ? redirect : '/'
newsroom.$onAction(({ name, after }) => name === 'signIn' && after(signedIn => signedIn && navigateTo(target)))
</script>

<template>
  <form
    class="card notice"
    @submit.prevent="newsroom.signIn(id, password)"
  >
    <h1>Sign in</h1>
    <label>
      Account
      <select v-model="id">
        <option
          v-for="account in demoAccounts"
          :key="account.id"
          :value="account.id"
        >{{ account.name }}</option>
      </select>
    </label>
    <label>Password <input
      v-model="password"
      type="password"
      required
      autocomplete="current-password"
    ></label>
    <p class="hint">
      Every demo account has the password <code>{{ demoPassword }}</code>.
    </p>
    <button class="primary">
      Sign in
    </button>
  </form>
</template>
