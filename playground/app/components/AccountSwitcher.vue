<script setup lang="ts">
import { demoAccounts } from '#shared/demo'

const newsroom = useNewsroom()
</script>

<template>
  <div
    class="segments"
    role="group"
    aria-label="Signed in as"
  >
    <button
      :aria-pressed="!newsroom.user"
      @click="newsroom.signOut()"
    >
      Guest
    </button>
    <button
      v-for="{ id, name } in demoAccounts"
      :key="id"
      :aria-pressed="newsroom.user?.id === id"
      @click="newsroom.signIn(id)"
    >
      {{ name }}
    </button>
  </div>
</template>
