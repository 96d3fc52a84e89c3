<script setup lang="ts">
const requests = [
  { label: 'Raise a fee', method: 'PATCH', url: '/api/posts/10', body: { fee: 900 } },
  { label: 'Delete the story on hold', method: 'DELETE', url: '/api/posts/9', body: undefined },
  { label: 'List the roles', method: 'GET', url: '/api/admin', body: undefined },
] as const

const newsroom = useNewsroom()
const answers = ref<Record<string, { ok: boolean, text: string }>>({})
watch(() => newsroom.user?.id, () => answers.value = {})

async function call({ label, url, method, body }: typeof requests[number]): Promise<void> {
  const { ok, status, _data } = await $fetch.raw<{ message?: string }>(url as string, { method, body, ignoreResponseError: true })
  answers.value[label] = { ok, text: `${status} ${ok ? 'Allowed' : _data?.message}` }
  if (ok) await newsroom.sync()
}
</script>

<template>
  <section class="card console">
    <h2>Call the API directly</h2>
    <p class="hint">
      A hidden button protects nothing, so the server checks the same rules.
    </p>
    <div
      v-for="request in requests"
      :key="request.label"
    >
      <button @click="call(request)">
        {{ request.label }}
        <code>{{ request.method }} {{ request.url }}</code>
      </button>
      <output :class="answers[request.label]?.ok ? 'yes' : 'refused'">{{ answers[request.label]?.text }}</output>
    </div>
  </section>
</template>
