import { newsrooms } from '#shared/demo'

export default defineNuxtRouteMiddleware(({ params }) => {
  const isUnknown = params.newsroom && !newsrooms.some(({ id }) => id === params.newsroom)
  if (isUnknown) return createError({ status: 404, message: 'There is no such newsroom' })
})
