import { addBuildPlugin } from '@nuxt/kit'
import { BINDINGS_ALIAS } from '../transform/bindings'
import { withNodeTransform } from '../transform/node-transform'
import { loaderRewrite, viteRewrite } from '../transform/plugins'
import type { SetupContext } from './context'

// Nuxt 4.5's webpack and Rspack builders add this plugin twice. Pug and <template src> are then compiled twice, which
// fails the build or prints the render function into the page, guarded text included.
function dropSecondVueLoader(config: { plugins?: (object | undefined)[] }): void {
  const [, ...extra] = config.plugins?.filter(plugin => plugin?.constructor.name === 'VueLoaderPlugin') ?? []
  for (const plugin of extra) config.plugins!.splice(config.plugins!.lastIndexOf(plugin), 1)
}

/** Compiles `v-can` and `v-cannot` away, under Vite, webpack and Rspack. */
export function setupTransform({ nuxt, options: { permissions }, resolve }: SetupContext): void {
  nuxt.options.alias[BINDINGS_ALIAS] = resolve('runtime/vue/bindings')
  const bindings = { isBuild: !nuxt.options.dev }
  addBuildPlugin({
    vite: () => viteRewrite(permissions),
    webpack: () => loaderRewrite(permissions, bindings).webpack(),
    rspack: () => loaderRewrite(permissions, bindings).rspack(),
  })

  // Each builder has its own setting, which only defaults to `vue.compilerOptions`.
  // This waits until other modules have set theirs.
  nuxt.hook('build:before', () => {
    const { vite } = nuxt.options
    vite.vue ??= {}
    vite.vue.template ??= {}
    const { template } = vite.vue
    template.compilerOptions = withNodeTransform(template.compilerOptions, permissions)
    const loader = nuxt.options.webpack.loaders.vue
    loader.compilerOptions = withNodeTransform(loader.compilerOptions, permissions)
  })

  // The builders add their own listeners to this hook after every module has.
  nuxt.hooks.afterEach(({ name, args }) => {
    if (name === 'webpack:configResolved' || name === 'rspack:configResolved') args[0].forEach(dropSecondVueLoader)
  })
}
