<script setup lang="ts">
import type { Presented } from 'nuxt-can/core'
import { nameOf } from '#shared/demo'

const { post } = defineProps<{ post: Presented<Post> }>()
const { can, canRead, check } = useAccess()
const { write } = useRequests()
const editing = ref(false)

function publish(): Promise<boolean> {
  return write($fetch(`/api/${post.newsroomId}/posts/${post.id}/publish`, { method: 'POST' }))
}

function remove(): Promise<boolean> {
  return write($fetch(`/api/${post.newsroomId}/posts/${post.id}`, { method: 'DELETE' }))
}
</script>

<template>
  <article class="card">
    <p class="meta">
      <span
        class="badge"
        :class="post.status"
      >{{ post.status }}</span>
      <span>By {{ nameOf(post.authorId) }}</span>
      <span class="fee">{{ canRead('post', post, 'fee') ? `Fee €${post.fee}` : 'Fee hidden' }}</span>
    </p>
    <h2>{{ post.title }}</h2>

    <PostForm
      v-if="editing && can.post(post).update"
      :post
      @close="editing = false"
    />
    <template v-else>
      <p>{{ post.summary }}</p>
      <div class="actions">
        <button
          v-can="can.post(post).update"
          @click="editing = true"
        >
          Edit
        </button>
        <small v-cannot>{{ check('update', 'post', post).reason ?? 'Read only' }}</small>
        <button
          v-if="post.status === 'draft'"
          v-can="can.post(post).publish"
          class="primary"
          @click="publish"
        >
          Publish
        </button>
        <button
          v-can="can.post(post).delete"
          class="danger"
          @click="remove"
        >
          Delete
        </button>
      </div>
    </template>
  </article>
</template>
