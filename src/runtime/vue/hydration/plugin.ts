import type { App, Plugin } from 'vue'
import { installState } from '../plugin'
import { createState } from '../state'
import type { AccessSource } from '../types'
import { installHold } from './hold'

/**
 * `createAccessPlugin`, for an app from `createSSRApp`. A component that hydrates late does so with the source that
 * the app was mounted with, and then updates.
 */
export function createSSRAccessPlugin(source?: AccessSource): Plugin<[]> {
  function install(app: App): void {
    const state = createState(source)
    const markServed = installHold(app)(state)
    installState(app, state)
    const { mount } = app
    app.mount = (...args) => {
      markServed()
      return mount(...args)
    }
  }
  return { install }
}
