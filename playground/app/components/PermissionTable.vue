<script setup lang="ts">
import type { Resource } from 'nuxt-can/core'
import { permissions } from '#shared/permissions'

const newsroom = useNewsroom()
const { check } = useAccess()

const rows = computed(() => (Object.keys(permissions) as Resource[]).flatMap(resource => permissions[resource].map((action) => {
  const { allowed, code } = check(action, resource)
  return { name: `${resource}.${action}`, answer: allowed ? 'yes' : code === 'record-required' ? 'some' : 'no' }
})))
</script>

<template>
  <section class="card">
    <h2>{{ newsroom.user?.name ?? 'Guest' }}’s permissions</h2>
    <table aria-label="Permissions">
      <tbody>
        <tr
          v-for="{ name, answer } in rows"
          :key="name"
        >
          <th scope="row">
            <code>{{ name }}</code>
          </th>
          <td>
            <span
              class="badge"
              :class="answer"
            >{{ answer }}</span>
          </td>
        </tr>
      </tbody>
    </table>
    <p class="hint">
      “Some” depends on the record, such as who wrote it.
    </p>
  </section>
</template>
