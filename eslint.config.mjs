import { createConfigForNuxt } from '@nuxt/eslint-config/flat'

export default createConfigForNuxt({
  features: { tooling: true, stylistic: true },
  dirs: { src: ['./playground/app'] },
}).append(
  { ignores: ['**/.tmp', '**/.next', '**/.data', '**/generated'] },
  { files: ['test/**/*.vue', 'src/**'], rules: { 'vue/multi-word-component-names': 'off' } },
)
