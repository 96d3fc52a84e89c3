// eslint-disable-next-line @typescript-eslint/triple-slash-reference -- an ambient module cannot be imported for its types
/// <reference path="../virtual.d.ts" />
import { api } from '#nuxt-can/nitro'
import type { NitroApi } from './api'

/** `v2.ts` or `v3.ts`, as the build chose. No file outside this folder names h3 or Nitro. */
export const nitro = api as NitroApi

export type { CommonEvent, Handler, Lifecycle, ServerEvent, SocketHooks, UpgradeRequest } from './api'
