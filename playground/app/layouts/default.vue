<script setup lang="ts">
import { newsrooms } from '#shared/demo'

const route = useRoute()
const newsroom = computed(() => newsrooms.find(({ id }) => id === route.params.newsroom))
const name = computed(() => newsroom.value?.name ?? 'The Newsroom')
useHead({ titleTemplate: title => `${title} · ${name.value}` })

const { problem } = useRequests()
watch(() => route.path, () => problem.value = undefined)
</script>

<template>
  <div
    class="shell"
    :class="newsroom?.id"
  >
    <div class="switchers">
      <nav
        class="segments"
        aria-label="Newsrooms"
      >
        <NuxtLink
          v-for="{ id, shortName } in newsrooms"
          :key="id"
          :to="`/${id}/front-page`"
          :aria-current="id === newsroom?.id"
        >{{ shortName }}</NuxtLink>
      </nav>
      <AccountSwitcher />
    </div>
    <header class="masthead">
      <strong>{{ name }}</strong>
      <MainMenu
        v-if="newsroom"
        :newsroom-id="newsroom.id"
      />
    </header>

    <main><slot /></main>

    <p
      v-if="problem"
      class="toast"
      role="alert"
    >
      {{ problem }}
      <button @click="problem = undefined">
        Dismiss
      </button>
    </p>
  </div>
</template>
