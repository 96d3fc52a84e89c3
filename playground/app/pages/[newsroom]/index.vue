<script setup lang="ts">
definePageMeta({ can: 'post.read' })
useHead({ title: 'Desk' })

const newsroomId = String(useRoute().params.newsroom)
const { data: posts, error } = await useFetch(`/api/${newsroomId}/posts`)
const writing = ref(false)
</script>

<template>
  <div class="stack">
    <div class="toolbar">
      <h1>The desk</h1>
      <button
        v-can="can.post.create"
        class="primary"
        @click="writing = true"
      >
        New story
      </button>
    </div>
    <PostForm
      v-if="writing"
      v-can="can.post.create"
      class="card"
      :post="{ newsroomId, fee: 0 }"
      @close="writing = false"
    />
    <div class="columns">
      <PostCard
        v-for="post in posts"
        :key="post.id"
        :post
      />
    </div>
    <p
      v-if="!posts?.length"
      class="card"
    >
      {{ error ? 'The stories could not be loaded.' : 'There are no stories for you yet.' }}
    </p>
  </div>
</template>
