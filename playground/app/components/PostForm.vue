<script setup lang="ts">
import type { Mask } from 'nuxt-can/core'

const { post, writeMask } = defineProps<{ post?: Post, writeMask?: Mask }>()
const emit = defineEmits<{ close: [] }>()
const newsroom = useNewsroom()

const title = ref(post?.title)
const summary = ref(post?.summary)
const fee = ref(post?.fee)
// No mask means every field.
const maySetFee = computed(() => !writeMask || writeMask.fee === true)

async function save(): Promise<void> {
  const body = { title: title.value, summary: summary.value, fee: maySetFee.value ? fee.value : undefined }
  const request = post ? $fetch(`/api/posts/${post.id}`, { method: 'PATCH', body }) : $fetch('/api/posts', { method: 'POST', body })
  if (await newsroom.send(request)) emit('close')
}
</script>

<template>
  <form @submit.prevent="save">
    <label>Headline <input
      v-model.trim="title"
      required
      maxlength="120"
    ></label>
    <label>Summary <textarea
      v-model.trim="summary"
      required
      maxlength="400"
    /></label>
    <label v-if="maySetFee">Fee in € <input
      v-model="fee"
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
