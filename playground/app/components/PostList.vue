<script setup lang="ts">
const filters = [{ label: 'All' }, { label: 'Drafts', status: 'draft' }, { label: 'Published', status: 'published' }]

const query = ref<{ status?: string, page?: number }>({})
const { data, error } = await useFetch('/api/posts', { key: 'posts', query })

const { check } = useAccess()
const writing = ref(false)
</script>

<template>
  <div class="stack">
    <div class="toolbar">
      <h1>The desk</h1>
      <div
        class="segments"
        role="group"
        aria-label="Show"
      >
        <button
          v-for="{ label, status } in filters"
          :key="label"
          :aria-pressed="query.status === status"
          @click="query = { status }"
        >
          {{ label }}
        </button>
      </div>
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
      :write-mask="check('create', 'post').writeMask"
      @close="writing = false"
    />

    <template v-if="data">
      <PostCard
        v-for="post in data.items"
        :key="post.id"
        :post
      />
      <nav
        class="pager"
        aria-label="Paging"
      >
        <button
          :disabled="data.page === 1"
          @click="query.page = data.page - 1"
        >
          Newer
        </button>
        <span class="hint">Page {{ data.page }} of {{ data.pages }} · {{ data.total }} in all</span>
        <button
          :disabled="data.page === data.pages"
          @click="query.page = data.page + 1"
        >
          Older
        </button>
      </nav>
    </template>
    <p
      v-else-if="error"
      class="card"
    >
      The stories could not be loaded.
    </p>
  </div>
</template>
