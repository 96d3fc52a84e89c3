// What every step of the module's setup is given.
import { relative } from 'node:path'
import type { Nuxt } from '@nuxt/schema'
import type { Nitro } from 'nitropack/types'
import type { ModuleOptions } from './options'

export interface SetupContext {
  nuxt: Nuxt
  options: ModuleOptions
  /** Resolves a path from the module's own folder. */
  resolve: (...path: string[]) => string
  /** The app's `server/access.ts`, if it has one. */
  accessFile: string | undefined
  /** The Nitro instance, which exists only after the modules have run. */
  nitro: () => Nitro | undefined
}

/** A file's path as a message or a list shows it: from the app's root, with forward slashes. */
export const fromRoot = (nuxt: Nuxt, file: string): string => relative(nuxt.options.rootDir, file).replaceAll('\\', '/')
