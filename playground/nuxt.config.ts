import { randomBytes } from 'node:crypto'
import { permissions } from './shared/permissions'

export default defineNuxtConfig({
  modules: ['../src/module', 'nuxt-auth-utils'],

  app: { head: { htmlAttrs: { lang: 'en' }, link: [{ rel: 'icon', href: '/favicon.svg' }] } },
  css: ['~/assets/main.css'],

  runtimeConfig: {
    session: {
      // A new secret for each build. Set NUXT_SESSION_PASSWORD to keep one.
      password: randomBytes(32).toString('hex'),
      // Safari refuses a secure cookie from http://localhost.
      cookie: { secure: process.env.NODE_ENV === 'production' },
    },
  },

  routeRules: {
    '/': { redirect: '/courier' },
    '/:newsroom/front-page': { swr: 10 },
    '/api/:newsroom/posts/**': { can: { some: 'post.read' } },
    '/api/:newsroom/admin/**': { can: 'admin.view' },
  },

  sourcemap: false,
  compatibilityDate: '2026-12-01',
  telemetry: false,
  debug: { hydration: true },

  nuxtCan: {
    permissions,
    scopeParam: 'newsroom',
    loginPath: '/login',
    requireAuthorization: { except: ['/api/login'] },
    live: true,
  },
})
