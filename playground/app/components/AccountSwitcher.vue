<script setup lang="ts">
import { demoAccounts, demoPassword } from '#shared/demo'

const { user } = useUserSession()
const { signIn, signOut } = useAccount()
</script>

<template>
  <div
    class="segments"
    role="group"
    aria-label="Signed in as"
  >
    <button
      :aria-pressed="!user"
      @click="signOut"
    >
      Guest
    </button>
    <button
      v-for="{ id, name } in demoAccounts"
      :key="id"
      :aria-pressed="user?.id === id"
      @click="signIn(id, demoPassword)"
    >
      {{ name }}
    </button>
  </div>
</template>
