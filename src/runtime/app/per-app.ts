import { effectScope } from 'vue'
import { useAppAccess } from './context'

/** What a top-level `const store = useStore()` becomes in the `canFunctionImport` file: one value for each app. */
export function perApp<T>(create: () => T): () => T {
  const values = new WeakMap<object, T>()
  return () => {
    const { nuxtApp } = useAppAccess()
    if (!values.has(nuxtApp)) {
      // In a scope of its own, so that its watchers outlive the component that happened to ask first.
      const value = effectScope(true).run(() => nuxtApp.vueApp.runWithContext(create))
      values.set(nuxtApp, value as T)
    }
    return values.get(nuxtApp)!
  }
}
