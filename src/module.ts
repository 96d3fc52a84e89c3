import { defineNuxtModule } from '@nuxt/kit'

export default defineNuxtModule({ meta: { name: 'nuxt-can', configKey: 'nuxtCan' } })
