import { createConfigForNuxt } from '@nuxt/eslint-config/flat'
import { layers } from './eslint.layers.mjs'

export default createConfigForNuxt({
  features: { tooling: true, stylistic: true },
  dirs: { src: ['./playground/app'] },
}).append(
  { ignores: ['**/.tmp', '**/.next', '**/.data', '**/generated'] },
  { files: ['test/**/*.vue', 'src/**'], rules: { 'vue/multi-word-component-names': 'off' } },
  { files: ['test/**'], rules: { '@stylistic/max-statements-per-line': ['error', { max: 2 }] } },
  layers,
)
