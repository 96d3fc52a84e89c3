<script setup lang="ts">
import { applyWriteMask } from 'nuxt-can/core'
import type { Presented } from 'nuxt-can/core'

/** A post without an id is a new one. */
const { post } = defineProps<{ post: Presented<Post> }>()
const emit = defineEmits<{ close: [] }>()
const { canWrite, check } = useAccess()
const { write } = useRequests()

const action = post.id ? 'update' : 'create'
const fields = reactive({ title: post.title, summary: post.summary, fee: post.fee })
const isLocked = (field: keyof typeof fields): boolean => !canWrite(action, 'post', post, field)

async function save(): Promise<void> {
  // The server refuses a request that has a locked field.
  const body = applyWriteMask(fields, check(action, 'post', post).writeMask)
  const request = post.id
    ? $fetch(`/api/${post.newsroomId}/posts/${post.id}`, { method: 'PATCH', body })
    : $fetch(`/api/${post.newsroomId}/posts`, { method: 'POST', body })
  if (await write(request)) emit('close')
}
</script>

<template>
  <form @submit.prevent="save">
    <label>Headline <input
      v-model.trim="fields.title"
      :disabled="isLocked('title')"
      required
      maxlength="120"
    ></label>
    <label>Summary <textarea
      v-model.trim="fields.summary"
      :disabled="isLocked('summary')"
      required
      maxlength="400"
    /></label>
    <label>Fee in € <input
      v-model="fields.fee"
      :disabled="isLocked('fee')"
      type="number"
      required
      min="0"
      max="100000"
    ></label>
    <div class="actions">
      <button class="primary">
        Save
      </button>
      <button
        type="button"
        @click="emit('close')"
      >
        Cancel
      </button>
    </div>
  </form>
</template>
