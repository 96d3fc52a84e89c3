import { createSSRApp } from 'vue'
import type { Component, Plugin } from 'vue'
import { renderToString } from 'vue/server-renderer'
import { ROWS } from '../inputs.ts'

/** One request's render: a new app, with a plugin made for it. */
export const renderWith = (page: Component, plugin: () => [Plugin, ...unknown[]]) => (): Promise<string> =>
  renderToString(createSSRApp(page, { rows: ROWS }).use(...plugin()))
