import { defineHandler } from '#nuxt-can/nitro-3'
import type { Handler } from './api'
import { beforeHandler } from './v3'

const middleware: Handler = defineHandler(beforeHandler)

export default middleware
