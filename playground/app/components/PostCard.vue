<script setup lang="ts">
const { post } = defineProps<{ post: Post }>()
const newsroom = useNewsroom()
const { check } = useAccess()

const editing = ref(false)
const edit = computed(() => check('update', 'post', post))

const publish = () => newsroom.send($fetch(`/api/posts/${post.id}/publish`, { method: 'POST' }))
const remove = () => newsroom.send($fetch(`/api/posts/${post.id}`, { method: 'DELETE' }))
</script>

<template>
  <article class="card">
    <p class="meta">
      <span
        class="badge"
        :class="post.status"
      >{{ post.status }}</span>
      <span>By the {{ post.authorId }}</span>
      <span class="fee">{{ post.fee === undefined ? 'Fee hidden' : `Fee €${post.fee}` }}</span>
    </p>
    <h2>{{ post.title }}</h2>

    <PostForm
      v-if="editing && edit.allowed"
      :post
      :write-mask="edit.writeMask"
      @close="editing = false"
    />
    <template v-else>
      <p>{{ post.summary }}</p>
      <div
        v-if="edit.reason"
        class="actions"
      >
        <button
          disabled
          :aria-describedby="`reason-${post.id}`"
        >
          Edit
        </button>
        <span
          :id="`reason-${post.id}`"
          class="reason"
        >{{ edit.reason }}</span>
      </div>
      <div
        v-else
        class="actions"
      >
        <button
          v-can="can.post(post).update"
          @click="editing = true"
        >
          Edit
        </button>
        <span
          v-cannot
          class="hint"
        >Read only</span>

        <template v-if="post.status === 'draft'">
          <button
            v-can="can.post(post).publish"
            class="primary"
            @click="publish"
          >
            Publish
          </button>
          <span
            v-cannot
            class="hint"
          >Awaiting an editor</span>
        </template>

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
